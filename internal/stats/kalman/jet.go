package kalman

import "kalmanac/internal/stats/arith"

// A jet is a quantity followed by its first derivatives and then by its second ones.

// JetSize returns the length of a jet of the given order, 0 to 2, in p parameters.
func JetSize(p, order int) int {
	return [...]int{1, 1 + p, 1 + p + p*(p+1)/2}[order]
}

// First returns the place in a jet of the derivative in parameter i.
func First(i int) int { return 1 + i }

// Second returns the place in a jet of the derivative in parameters i and j, of p.
func Second(p, i, j int) int {
	i, j = min(i, j), max(i, j)
	return 1 + p + j*(j+1)/2 + i
}

// A Split shares a derivative of a product between its two factors.
type Split struct{ Left, Right int }

// ProductRule returns for each place k in a jet the splits for which
// (AB)[k] = Σ A[Left] B[Right]. The last split is always {0, k}.
// It must not be changed.
func ProductRule(p, size int) [][]Split {
	if size <= 1+p && size <= len(firstOrder) {
		return firstOrder[:size]
	}
	return productRule(p, size)
}

// firstOrder is the rule for first derivatives, which begins alike for any p.
var firstOrder = productRule(63, 64)

func productRule(p, size int) [][]Split {
	rule := make([][]Split, 0, size)
	all := make([]Split, 0, 4*size)
	add := func(splits ...Split) {
		all = append(all, splits...)
		rule = append(rule, all[len(all)-len(splits):])
	}
	add(Split{0, 0})
	for i := 0; i < p && len(rule) < size; i++ {
		add(Split{First(i), 0}, Split{0, First(i)})
	}
	for j := 0; j < p && len(rule) < size; j++ {
		for i := range j + 1 {
			k := Second(p, i, j)
			add(Split{k, 0}, Split{First(i), First(j)}, Split{First(j), First(i)}, Split{0, k})
		}
	}
	return rule
}

// calculus does arithmetic on jets.
type calculus[T any] struct {
	ops  arith.Ops[T]
	rule [][]Split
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
