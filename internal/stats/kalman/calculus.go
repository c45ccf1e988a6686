package kalman

import (
	"kalmanac/internal/stats/arith"
	"kalmanac/internal/stats/deriv"
)

// calculus does arithmetic on jets.
type calculus[T any] struct {
	ops  arith.Ops[T]
	rule [][]deriv.Split
}

func (c calculus[T]) mul(dst, a, b []T) {
	for k, splits := range c.rule {
		var sum T
		for _, s := range splits {
			sum = c.ops.MulAdd(sum, a[s.Left], b[s.Right])
		}
		dst[k] = sum
	}
}

// inv solves a · dst = 1, one derivative after another.
func (c calculus[T]) inv(dst, a []T) {
	dst[0] = c.ops.Inv(a[0])
	for k := 1; k < len(c.rule); k++ {
		var sum T
		for _, s := range c.rule[k][:len(c.rule[k])-1] {
			sum = c.ops.MulAdd(sum, a[s.Left], dst[s.Right])
		}
		dst[k] = c.ops.Neg(arith.Mul(c.ops, sum, dst[0]))
	}
}

// addScaled adds factor · a · x to the vector dst.
func (c calculus[T]) addScaled(dst [][]T, factor float64, a []T, x [][]T) {
	for k, splits := range c.rule {
		for _, s := range splits {
			c.ops.AddScaled(dst[k], arith.Mul(c.ops, c.ops.Of(factor), a[s.Left]), x[s.Right])
		}
	}
}

// subOuter takes a bᵀ from the matrix dst.
func (c calculus[T]) subOuter(dst [][][]T, a, b [][]T) {
	for k, splits := range c.rule {
		for _, s := range splits {
			subOuter(c.ops, dst[k], a[s.Left], b[s.Right])
		}
	}
}

func matrixJet[T any](size, rows, columns int) [][][]T {
	all := arith.Matrix[T](size*rows, columns)
	jet := make([][][]T, size)
	for k := range jet {
		jet[k] = all[k*rows:][:rows]
	}
	return jet
}
