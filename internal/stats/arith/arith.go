// Package arith offers one set of operations in four precisions, so that a recursion
// written once can be run again with more digits where float64 would lose too many.
package arith

import (
	"math"

	"kalmanac/internal/stats/simd"
)

// Ops are the operations on numbers of type T, whose zero value is zero.
type Ops[T any] interface {
	Of(x float64) T
	Float(x T) float64
	MulAdd(sum, a, b T) T // sum + a b
	Neg(x T) T
	Inv(x T) T // x is not zero
	AddScaled(dst []T, a T, x []T)
	AddSizes(dst []float64, a float64, x []T) // adds a |x|
	Epsilon() float64                         // the relative rounding error
}

// Mul returns a b.
func Mul[T any](o Ops[T], a, b T) T {
	var zero T
	return o.MulAdd(zero, a, b)
}

// Add returns a + b.
func Add[T any](o Ops[T], a T, b float64) T { return o.MulAdd(a, o.Of(b), o.Of(1)) }

// Dot returns the sum of x[i] y[i].
func Dot[T any](o Ops[T], x, y []T) (sum T) {
	for i, xi := range x {
		sum = o.MulAdd(sum, xi, y[i])
	}
	return sum
}

// Abs returns the size of x.
func Abs[T any](o Ops[T], x T) float64 { return math.Abs(o.Float(x)) }

// Matrix returns zero rows that share one allocation.
func Matrix[T any](rows, columns int) [][]T {
	cells := make([]T, rows*columns)
	matrix := make([][]T, rows)
	for i := range matrix {
		matrix[i] = cells[i*columns:][:columns:columns]
	}
	return matrix
}

func addSizes[T any](o Ops[T], dst []float64, a float64, x []T) {
	for i, xi := range x {
		dst[i] += a * Abs(o, xi)
	}
}

// Plain is the arithmetic of float64: 16 digits.
type Plain struct{}

func (Plain) Of(x float64) float64             { return x }
func (Plain) Float(x float64) float64          { return x }
func (Plain) MulAdd(sum, a, b float64) float64 { return sum + a*b }
func (Plain) Neg(x float64) float64            { return -x }
func (Plain) Inv(x float64) float64            { return 1 / x }
func (Plain) Epsilon() float64                 { return 0x1p-53 }

func (Plain) AddScaled(dst []float64, a float64, x []float64) {
	if a != 0 {
		simd.AddScaled(dst, a, x[:len(dst)])
	}
}

func (Plain) AddSizes(dst []float64, a float64, x []float64) {
	for i, xi := range x {
		dst[i] += a * math.Abs(xi)
	}
}
