package arith

import (
	"math"
	"math/big"
)

// Big is arithmetic with any number of bits, at some hundred times the cost of float64.
// Its numbers never change once made, and nil is zero.
type Big struct{ Bits uint }

func (b Big) fresh() *big.Float { return new(big.Float).SetPrec(b.Bits) }

func (b Big) Epsilon() float64 { return math.Ldexp(1, -int(b.Bits)) }

func (Big) Of(x float64) *big.Float {
	if x == 0 {
		return nil
	}
	return big.NewFloat(x)
}

func (Big) Float(x *big.Float) float64 {
	if x == nil {
		return 0
	}
	f, _ := x.Float64()
	return f
}

func (b Big) MulAdd(sum, x, y *big.Float) *big.Float {
	if x == nil || y == nil {
		return sum
	}
	z := b.fresh().Mul(x, y)
	if sum != nil {
		z.Add(z, sum)
	}
	return z
}

func (b Big) Neg(x *big.Float) *big.Float {
	if x == nil {
		return nil
	}
	return b.fresh().Neg(x)
}

func (b Big) Inv(x *big.Float) *big.Float { return b.fresh().Quo(big.NewFloat(1), x) }

func (b Big) AddScaled(dst []*big.Float, a *big.Float, x []*big.Float) {
	for i, xi := range x[:len(dst)] {
		dst[i] = b.MulAdd(dst[i], a, xi)
	}
}

func (b Big) AddSizes(dst []float64, a float64, x []*big.Float) { addSizes(b, dst, a, x) }
