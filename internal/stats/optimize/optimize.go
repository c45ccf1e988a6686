// Package optimize finds a local maximum of a smooth function of unbounded coordinates:
// quasi-Newton steps on its gradient, and then Newton steps on its Hessian.
//
// The function is taken to be a log-likelihood, so gains are absolute and lengths are in
// standard errors. gonum's optimisers are not used because a search makes thousands of
// short optimisations that must be resumable, and must leave saddle points.
package optimize

import "gonum.org/v1/gonum/mat"

// An Objective is the function to maximise. Where it is not defined it is -Inf, and a
// optimisation steps back. An error ends the optimisation.
type Objective interface {
	Value(x []float64) (float64, error)

	// Gradient also sets g.
	Gradient(x, g []float64) (float64, error)

	// Hessian also sets g and h, and metric to a positive guess of each -h(i,i) at a maximum.
	Hessian(x, g []float64, h *mat.SymDense, metric []float64) (float64, error)

	// Noise returns the change in the value that rounding alone may cause.
	Noise() float64
}

func move(dst, x []float64, length float64, direction []float64) {
	for i := range dst {
		dst[i] = x[i] + length*direction[i]
	}
}

func dot(x, y []float64) (sum float64) {
	for i, xi := range x {
		sum += xi * y[i]
	}
	return sum
}
