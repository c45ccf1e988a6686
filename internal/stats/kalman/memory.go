package kalman

import (
	"math"

	"kalmanac/internal/stats/deriv"
)

// Memory returns about how many numbers an evaluation of s holds, apart from a gradient's
// tape. The jet of s need not go beyond first derivatives.
func (f *Filter) Memory(s *System, want deriv.Want) float64 {
	steps, matrix := float64(len(f.Y)), float64(s.States*s.States)
	common := 6*matrix + steps*float64(1+s.Params*int(want/deriv.Scores))
	forward, tangents := 2*float64(deriv.JetSize(s.Params, want.Order()))*matrix, float64(s.Params)*matrix
	switch {
	case f.Forward || f.Precise:
		return common + forward
	case want != deriv.Hessian:
		return common + tangents
	}
	fastFilter := tangents + 2*math.Sqrt(steps)*matrix + float64(min(tapeBytes(s, len(f.Y)), maxTape)/8)
	if s.DiffuseMoves() || !tapeFits(s, len(f.Y)) {
		return common + max(fastFilter, forward)
	}
	return common + fastFilter
}
