package kalman

import "kalmanac/internal/stats/arith"

// Operations on matrices kept as rows, in any precision.

func clearRows[T any](a [][]T) {
	for _, row := range a {
		clear(row)
	}
}

func cloneRows[T any](a [][]T) [][]T {
	clone := make([][]T, len(a))
	for i, row := range a {
		clone[i] = append([]T(nil), row...)
	}
	return clone
}

func transpose[T any](a [][]T) {
	for i, row := range a {
		for j := range i {
			row[j], a[j][i] = a[j][i], row[j]
		}
	}
}

// mirror copies the lower triangle to the upper, lest rounding make them drift apart.
func mirror[T any](a [][]T) {
	for i, row := range a {
		for j, v := range row[:i] {
			a[j][i] = v
		}
	}
}

// addProduct adds f b to dst, with f taken at step n.
func addProduct[T any](o arith.Ops[T], dst [][]T, f []Entry, n int, b [][]T) {
	for i := range f {
		o.AddScaled(dst[f[i].Row], o.Of(f[i].At(n)), b[f[i].Col])
	}
}

// addApplied adds f x to the vector dst.
func addApplied[T any](o arith.Ops[T], dst []T, f []Entry, n int, x []T) {
	for i := range f {
		dst[f[i].Row] = o.MulAdd(dst[f[i].Row], o.Of(f[i].At(n)), x[f[i].Col])
	}
}

// addRowProduct adds h b to dst, for a sparse row h.
func addRowProduct[T any](o arith.Ops[T], dst []T, h []Entry, n int, b [][]T) {
	for i := range h {
		o.AddScaled(dst, o.Of(h[i].At(n)), b[h[i].Col])
	}
}

// addRowDot returns sum + h x, for a sparse row h.
func addRowDot[T any](o arith.Ops[T], sum T, h []Entry, n int, x []T) T {
	for i := range h {
		sum = o.MulAdd(sum, o.Of(h[i].At(n)), x[h[i].Col])
	}
	return sum
}

func addEntries[T any](o arith.Ops[T], dst [][]T, f []Entry, n int) {
	for i := range f {
		dst[f[i].Row][f[i].Col] = arith.Add(o, dst[f[i].Row][f[i].Col], f[i].At(n))
	}
}

func subOuter[T any](o arith.Ops[T], dst [][]T, a, b []T) {
	for i, row := range dst {
		o.AddScaled(row, o.Neg(a[i]), b)
	}
}

// rowTimes sets dst to xᵀ b.
func rowTimes[T any](o arith.Ops[T], dst, x []T, b [][]T) {
	clear(dst)
	for i, xi := range x {
		o.AddScaled(dst, xi, b[i])
	}
}
