package arith

// An LU is a square matrix factored with partial pivoting.
type LU[T any] struct {
	ops  Ops[T]
	rows [][]T // U on and above the diagonal, with the diagonal inverted; -L below
	from []int // the row of the original that each row is
}

// Factor overwrites a with its factors, and reports whether it is regular.
func Factor[T any](o Ops[T], a [][]T) (LU[T], bool) {
	from := make([]int, len(a))
	for i := range from {
		from[i] = i
	}
	for k := range a {
		best := k
		for i := k + 1; i < len(a); i++ {
			if Abs(o, a[i][k]) > Abs(o, a[best][k]) {
				best = i
			}
		}
		if !(Abs(o, a[best][k]) > 0) {
			return LU[T]{}, false
		}
		a[k], a[best], from[k], from[best] = a[best], a[k], from[best], from[k]
		a[k][k] = o.Inv(a[k][k])
		for _, row := range a[k+1:] {
			row[k] = o.Neg(Mul(o, row[k], a[k][k]))
			o.AddScaled(row[k+1:], row[k], a[k][k+1:])
		}
	}
	return LU[T]{o, a, from}, true
}

// Solve sets x to the solution of A x = b.
func (f LU[T]) Solve(x, b []T) {
	o := f.ops
	for i, row := range f.rows {
		x[i] = b[f.from[i]]
		for j, l := range row[:i] {
			x[i] = o.MulAdd(x[i], l, x[j])
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		row := f.rows[i]
		x[i] = Mul(o, row[i], o.MulAdd(x[i], o.Of(-1), Dot(o, row[i+1:], x[i+1:])))
	}
}

// PositiveDefinite reports whether the symmetric a is so. It overwrites a.
func PositiveDefinite[T any](o Ops[T], a [][]T) bool {
	for k, pivot := range a {
		if !(o.Float(pivot[k]) > 0) {
			return false
		}
		minusInverse := o.Neg(o.Inv(pivot[k]))
		for _, row := range a[k+1:] {
			o.AddScaled(row[k+1:], Mul(o, row[k], minusInverse), pivot[k+1:])
		}
	}
	return true
}
