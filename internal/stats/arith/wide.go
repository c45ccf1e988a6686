package arith

import (
	"math"
	"math/bits"
)

// A Quad is ± mantissa · 2^(exp-256), with the mantissa's top bit set, or else zero.
type Quad struct {
	mantissa limbs
	exp      int32
	negative bool
}

// limbs are the 256 bits of a whole number, the highest first. As fields they stay in registers.
type limbs struct{ a, b, c, d uint64 }

// Wide is arithmetic with 76 digits. It does the work of big.Float without its allocations,
// several times as fast, and cuts off where that would round.
type Wide struct{}

func (Wide) Epsilon() float64 { return 0x1p-252 }

func (Wide) Of(x float64) Quad {
	fraction, exp := math.Frexp(math.Abs(x))
	return Quad{limbs{a: uint64(fraction*0x1p53) << 11}, int32(exp), x < 0}
}

func (Wide) Float(x Quad) float64 {
	size := math.Ldexp(float64(x.mantissa.a), int(x.exp)-64)
	if x.negative {
		return -size
	}
	return size
}

func (Wide) Neg(x Quad) Quad {
	x.negative = !x.negative && !x.zero()
	return x
}

func (Wide) MulAdd(sum, x, y Quad) Quad {
	sum.addProduct(&x, &y)
	return sum
}

func (w Wide) Inv(x Quad) Quad {
	exp := x.exp
	x.exp = 0
	guess, one, minus := w.Of(1/w.Float(x)), w.Of(1), w.Neg(x)
	for range 3 { // each of Newton's steps doubles the digits
		guess = w.MulAdd(guess, guess, w.MulAdd(one, minus, guess))
	}
	guess.exp -= exp
	return guess
}

func (Wide) AddScaled(dst []Quad, a Quad, x []Quad) {
	if a.zero() {
		return
	}
	for i := range x[:len(dst)] {
		dst[i].addProduct(&a, &x[i])
	}
}

func (w Wide) AddSizes(dst []float64, a float64, x []Quad) { addSizes(w, dst, a, x) }

func (q *Quad) zero() bool { return q.mantissa.a == 0 }

// Past these exponents a number counts as zero, or stays infinite to Float.
const leastExp, mostExp = -1 << 28, 1 << 28

func (q *Quad) addProduct(x, y *Quad) {
	if x.zero() || y.zero() || x.exp+y.exp < leastExp {
		return
	}
	large, exp, negative := x.mantissa.times(y.mantissa), min(x.exp+y.exp, mostExp), x.negative != y.negative
	if large.a>>63 == 0 {
		large, exp = large.up(1), exp-1
	}
	if q.zero() {
		*q = Quad{large, exp, negative}
		return
	}
	small, gap, opposite := q.mantissa, exp-q.exp, negative != q.negative
	if gap < 0 {
		large, small, gap, exp, negative = small, large, -gap, q.exp, q.negative
	}
	small = small.down(uint(gap))
	if !opposite {
		sum, carry := large.plus(small)
		if carry != 0 {
			sum, exp = sum.down(1), exp+1
			sum.a |= 1 << 63
		}
		*q = Quad{sum, exp, negative}
		return
	}
	rest, borrow := large.minus(small)
	if borrow != 0 {
		rest, _ = small.minus(large)
		negative = !negative
	}
	if rest == (limbs{}) {
		*q = Quad{}
		return
	}
	for ; rest.a == 0; exp -= 64 {
		rest = limbs{rest.b, rest.c, rest.d, 0}
	}
	zeros := bits.LeadingZeros64(rest.a)
	*q = Quad{rest.up(uint(zeros)), exp - int32(zeros), negative}
}

// times returns the upper half of the product, short by at most a few units.
func (x limbs) times(y limbs) (z limbs) {
	var below uint64
	below, z.d, z.c = accumulate(x.a, y.d, 0, 0, 0)
	below, z.d, z.c = accumulate(x.b, y.c, below, z.d, z.c)
	below, z.d, z.c = accumulate(x.c, y.b, below, z.d, z.c)
	_, z.d, z.c = accumulate(x.d, y.a, below, z.d, z.c)
	z.d, z.c, z.b = accumulate(x.a, y.c, z.d, z.c, 0)
	z.d, z.c, z.b = accumulate(x.b, y.b, z.d, z.c, z.b)
	z.d, z.c, z.b = accumulate(x.c, y.a, z.d, z.c, z.b)
	z.c, z.b, z.a = accumulate(x.a, y.b, z.c, z.b, 0)
	z.c, z.b, z.a = accumulate(x.b, y.a, z.c, z.b, z.a)
	z.b, z.a, _ = accumulate(x.a, y.a, z.b, z.a, 0)
	return z
}

// accumulate adds x y to a number of three limbs, the lowest first.
func accumulate(x, y, low, middle, high uint64) (uint64, uint64, uint64) {
	hi, lo := bits.Mul64(x, y)
	low, carry := bits.Add64(low, lo, 0)
	middle, carry = bits.Add64(middle, hi, carry)
	return low, middle, high + carry
}

func (x limbs) plus(y limbs) (z limbs, carry uint64) {
	z.d, carry = bits.Add64(x.d, y.d, 0)
	z.c, carry = bits.Add64(x.c, y.c, carry)
	z.b, carry = bits.Add64(x.b, y.b, carry)
	z.a, carry = bits.Add64(x.a, y.a, carry)
	return z, carry
}

func (x limbs) minus(y limbs) (z limbs, borrow uint64) {
	z.d, borrow = bits.Sub64(x.d, y.d, 0)
	z.c, borrow = bits.Sub64(x.c, y.c, borrow)
	z.b, borrow = bits.Sub64(x.b, y.b, borrow)
	z.a, borrow = bits.Sub64(x.a, y.a, borrow)
	return z, borrow
}

// up shifts by fewer than 64 bits.
func (x limbs) up(by uint) limbs {
	return limbs{x.a<<by | x.b>>(64-by), x.b<<by | x.c>>(64-by), x.c<<by | x.d>>(64-by), x.d << by}
}

func (x limbs) down(by uint) limbs {
	for by = min(by, 256); by >= 64; by -= 64 {
		x = limbs{0, x.a, x.b, x.c}
	}
	return limbs{x.a >> by, x.b>>by | x.a<<(64-by), x.c>>by | x.b<<(64-by), x.d>>by | x.c<<(64-by)}
}
