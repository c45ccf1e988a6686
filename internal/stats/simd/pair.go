package simd

import "math"

// A Pair is the unevaluated sum of a float64 and its rounding error.
type Pair struct{ Hi, Lo float64 }

// Times returns a b.
func (a Pair) Times(b Pair) Pair {
	hi := float64(a.Hi * b.Hi) // the conversion forbids fusing it into a later sum
	return Pair{hi, math.FMA(a.Hi, b.Hi, -hi) + (float64(a.Hi*b.Lo) + float64(a.Lo*b.Hi))}
}

// Plus returns a + b.
func (a Pair) Plus(b Pair) Pair {
	sum := a.Hi + b.Hi
	part := sum - a.Hi
	lo := (a.Hi - (sum - part)) + (b.Hi - part) + a.Lo + b.Lo
	hi := sum + lo
	return Pair{hi, lo - (hi - sum)}
}
