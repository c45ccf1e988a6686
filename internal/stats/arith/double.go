package arith

import "kalmanac/internal/stats/simd"

// A Pair is the unevaluated sum of a float64 and its rounding error.
type Pair = simd.Pair

// Double is double-double arithmetic: 31 digits, at several times the cost of float64.
type Double struct{}

func (Double) Of(x float64) Pair    { return Pair{Hi: x} }
func (Double) Float(x Pair) float64 { return x.Hi }
func (Double) Neg(x Pair) Pair      { return Pair{Hi: -x.Hi, Lo: -x.Lo} }
func (Double) Epsilon() float64     { return 0x1p-102 }

func (Double) MulAdd(sum, a, b Pair) Pair { return sum.Plus(a.Times(b)) }

func (d Double) Inv(x Pair) Pair {
	guess := Pair{Hi: 1 / x.Hi}
	return d.MulAdd(guess, guess, d.MulAdd(Pair{Hi: 1}, d.Neg(x), guess))
}

func (Double) AddScaled(dst []Pair, a Pair, x []Pair) {
	if a.Hi != 0 {
		simd.AddScaledPairs(dst, a, x[:len(dst)])
	}
}

func (d Double) AddSizes(dst []float64, a float64, x []Pair) { addSizes(d, dst, a, x) }
