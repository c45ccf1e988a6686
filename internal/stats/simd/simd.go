// Package simd holds the few inner loops of the Kalman filter, in portable Go and,
// where the processor has them, with AVX2 and FMA.
//
// A matrix is a flat slice of rows. The rows are as long as the vectors that come with
// it, and that length is a multiple of Lanes. The assembly checks no bounds.
package simd

// Lanes is the number of values in one vector register.
const Lanes = 4

// Pad rounds n up to a multiple of Lanes.
func Pad(n int) int { return (n + Lanes - 1) / Lanes * Lanes }

// A Term is one entry of a sparse vector.
type Term struct {
	Index int
	Coef  float64
}

// A Row has a value for each lane.
type Row = [Lanes]float64

// A Coupling holds the factors of Couple.
type Coupling struct{ A, B, C Row }

// Portable switches the assembly off until restore is called, for tests of both paths.
// Nothing may be computing meanwhile.
func Portable() (restore func()) {
	was := useAVX2
	useAVX2 = false
	return func() { useAVX2 = was }
}
