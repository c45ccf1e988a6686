package arith

import "math"

// A Pair is the unevaluated sum of a float64 and its rounding error.
type Pair struct{ hi, lo float64 }

// Double is double-double arithmetic: 31 digits, at about ten times the cost of float64.
type Double struct{}

func (Double) Of(x float64) Pair    { return Pair{hi: x} }
func (Double) Float(x Pair) float64 { return x.hi }
func (Double) Neg(x Pair) Pair      { return Pair{-x.hi, -x.lo} }
func (Double) Epsilon() float64     { return 0x1p-102 }

func (Double) MulAdd(sum, a, b Pair) Pair { return sum.plus(a.times(b)) }

func (d Double) Inv(x Pair) Pair {
	guess := Pair{hi: 1 / x.hi}
	return d.MulAdd(guess, guess, d.MulAdd(Pair{hi: 1}, d.Neg(x), guess))
}

func (Double) AddScaled(dst []Pair, a Pair, x []Pair) {
	if a.hi == 0 {
		return
	}
	for i, xi := range x[:len(dst)] {
		dst[i] = dst[i].plus(a.times(xi))
	}
}

func (d Double) AddSizes(dst []float64, a float64, x []Pair) { addSizes(d, dst, a, x) }

func (a Pair) times(b Pair) Pair {
	hi := float64(a.hi * b.hi) // the conversion forbids fusing it into a later sum
	return Pair{hi, math.FMA(a.hi, b.hi, -hi) + (a.hi*b.lo + a.lo*b.hi)}
}

func (a Pair) plus(b Pair) Pair {
	sum := a.hi + b.hi
	part := sum - a.hi
	lo := (a.hi - (sum - part)) + (b.hi - part) + a.lo + b.lo
	hi := sum + lo
	return Pair{hi, lo - (hi - sum)}
}
