package ssm

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// spectralPeaks returns the frequencies, in radians per step, of the highest peaks of the
// periodogram, highest first. Gaps count as zero.
func spectralPeaks(residuals []float64, count int) []float64 {
	residuals = residuals[max(0, slices.IndexFunc(residuals, finite)):]
	for len(residuals) > 0 && !finite(residuals[len(residuals)-1]) {
		residuals = residuals[:len(residuals)-1]
	}
	// Padding puts several points on each peak, which is 2π/N wide.
	padded := make([]float64, 4<<bits.Len(uint(len(residuals))))
	for n, v := range residuals {
		if finite(v) {
			padded[n] = v
		}
	}
	power := make([]float64, len(padded)/2+1)
	for k, c := range fourier.NewFFT(len(padded)).Coefficients(nil, padded) {
		power[k] = real(c)*real(c) + imag(c)*imag(c)
	}
	var tops []int
	for k := 1; k < len(power)-1; k++ {
		if power[k] > power[k-1] && power[k] >= power[k+1] {
			tops = append(tops, k)
		}
	}
	slices.SortStableFunc(tops, func(a, b int) int { return cmp.Compare(power[b], power[a]) })
	frequencies := make([]float64, min(count, len(tops)))
	for i := range frequencies {
		frequencies[i] = 2 * math.Pi * float64(tops[i]) / float64(len(padded))
	}
	return frequencies
}
