package arith

import (
	"math/big"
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
