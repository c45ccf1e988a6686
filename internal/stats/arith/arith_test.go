package arith

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// The Hilbert matrix of order n loses about 1.5 n digits, so each precision has an
// order that it can solve and the one below it cannot.
func TestEachPrecisionSolvesItsHilbertMatrix(t *testing.T) {
	for _, c := range []struct {
		name         string
		within, past float64
	}{
		{"Plain", hilbertError[float64](t, Plain{}, 4), hilbertError[float64](t, Plain{}, 10)},
		{"Double", hilbertError[Pair](t, Double{}, 13), hilbertError[Pair](t, Double{}, 21)},
		{"Wide", hilbertError[Quad](t, Wide{}, 40), hilbertError[Quad](t, Wide{}, 52)},
		{"Big", hilbertError[*big.Float](t, Big{256}, 40), hilbertError[*big.Float](t, Big{256}, 52)},
	} {
		if c.within > 1e-11 || c.past < 1e-8 {
			t.Errorf("%s: errors %g within its reach and %g past it", c.name, c.within, c.past)
		}
	}
}

func hilbertError[T any](t *testing.T, o Ops[T], n int) (worst float64) {
	a, b, x := Matrix[T](n, n), make([]T, n), make([]T, n)
	for i := range n {
		for j := range n {
			a[i][j] = o.Inv(o.Of(float64(i + j + 1)))
			b[i] = o.MulAdd(b[i], a[i][j], o.Of(1))
		}
	}
	lu, ok := Factor(o, a)
	if !ok {
		t.Fatalf("order %d is singular", n)
	}
	lu.Solve(x, b)
	for _, xi := range x {
		worst = max(worst, Abs(o, Add(o, xi, -1)))
	}
	return worst
}

func TestPositiveDefinite(t *testing.T) {
	if !PositiveDefinite[float64](Plain{}, [][]float64{{2, -1}, {-1, 1}}) {
		t.Error("a definite matrix is refused")
	}
	if PositiveDefinite[float64](Plain{}, [][]float64{{1, 2}, {2, 1}}) {
		t.Error("an indefinite matrix is accepted")
	}
}

func exactly(q Quad) *big.Float {
	whole := new(big.Int)
	for _, limb := range []uint64{q.mantissa.a, q.mantissa.b, q.mantissa.c, q.mantissa.d} {
		whole.Lsh(whole, 64).Or(whole, new(big.Int).SetUint64(limb))
	}
	if q.negative {
		whole.Neg(whole)
	}
	x := new(big.Float).SetPrec(2000).SetInt(whole)
	return x.SetMantExp(x, int(q.exp)-256)
}

func TestWideIsWithinItsEpsilon(t *testing.T) {
	rng, w, b := rand.New(rand.NewPCG(1, 2)), Wide{}, Big{2000}
	random := func() Quad {
		x := math.Ldexp(rng.NormFloat64(), rng.IntN(200)-100)
		if x != w.Float(w.Of(x)) {
			t.Fatalf("%v does not come back", x)
		}
		return [...]Quad{{}, w.Of(-1), w.Of(x), w.Inv(w.Of(x)), w.Inv(w.Of(-x))}[rng.IntN(5)]
	}
	for range 20000 {
		sum, x, y := random(), random(), random()
		if rng.IntN(2) == 0 { // so that most digits cancel
			sum = w.MulAdd(Mul[Quad](w, sum, w.Of(math.Ldexp(1, -rng.IntN(300)))), w.Neg(x), y)
		}
		got := w.MulAdd(sum, x, y)
		miss := b.MulAdd(b.MulAdd(exactly(sum), exactly(x), exactly(y)), b.Of(-1), exactly(got))
		size := math.Abs(w.Float(sum)) + math.Abs(w.Float(x)*w.Float(y))
		if math.Abs(b.Float(miss)) > w.Epsilon()*size || !got.zero() && got.mantissa.a>>63 == 0 {
			t.Fatalf("%v + %v %v = %v is off by %g of its size", sum, x, y, got, b.Float(miss)/size)
		}
	}
}
