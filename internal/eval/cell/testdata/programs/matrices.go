package main

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

type (
	Labelled struct {
		*mat.Dense
		label string
	}
	Weights    struct{ *mat.VecDense }
	Covariance struct{ *mat.SymDense }
	// Masked overrides At, which gonum passes over when it can have the storage.
	Masked struct{ *mat.Dense }
	Ones   struct{}
)

func (Masked) At(i, j int) float64 { return 0 }

func (Ones) Dims() (int, int)    { return 2, 2 }
func (Ones) At(i, j int) float64 { return 1 }
func (o Ones) T() mat.Matrix     { return o }

func square() *mat.Dense { return mat.NewDense(2, 2, []float64{1, 2, 3, 4}) }

func try(f func() mat.Matrix) {
	defer func() { fmt.Println(recover()) }()
	fmt.Println(mat.Formatted(f()))
}

func main() {
	a, w := Labelled{square(), "a"}, Weights{mat.NewVecDense(2, []float64{1, 2})}
	c := Covariance{mat.NewSymDense(2, []float64{2, 1, 1, 3})}
	try(func() mat.Matrix { a.Mul(a, a); return a })
	try(func() mat.Matrix { w.MulVec(a, w); return w })
	try(func() mat.Matrix { c.AddSym(c, c); return c })
	try(func() mat.Matrix { a.Mul(Masked{square()}, Ones{}); return a })
	fmt.Println(mat.Norm(a, 2), mat.Trace(c), mat.Sum(Masked{square()}), mat.Dot(w, w), mat.Det(c))
	var m mat.Matrix = a
	fmt.Println(m == mat.Matrix(a), m.(Labelled).label)
}
