package ssm

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
	"kalmanac/stdlib/series"
)

// Derivatives are those of the log-likelihood with respect to θ: the natural logarithm
// of a variance, and the plain value of any other parameter. Fixed parameters are left
// out, and a variance that is exactly zero has zero derivatives.
type Derivatives struct {
	Names    []string // the order of the entries below
	LogLik   float64
	Gradient []float64
	Hessian  *mat.SymDense
	Scores   *mat.Dense // the gradient of each time's term, or zero where there is none

	Observations int      // the number of terms in LogLik
	Spent        []int    // the positions, from 0, of the observations spent on diffuse states
	Notes        []string // such as that a component's derivatives come from differences

	model  *model.Model
	values []float64
}

// Differentiate returns the exact gradient, Hessian and scores of the log-likelihood.
// It first checks any derivatives that were written by hand.
func Differentiate(model *Model, y series.Series, params Params, options ...Option) (*Derivatives, error) {
	w, values, err := start(model, y, params, 0, options)
	if err != nil {
		return nil, err
	}
	defer w.release()
	return w.differentiate(values)
}

func (w *worker) differentiate(values []float64) (*Derivatives, error) {
	notes, err := w.verify(values)
	if err != nil {
		return nil, err
	}
	m := w.model
	free := m.Free()
	axes, place := m.ThetaAxes(values)
	result, err := w.hessian(values, axes)
	if err != nil {
		return nil, err
	}
	logLik := result.Jet[0]
	if err := w.toTarget(result, deriv.Hessian); err != nil {
		return nil, err
	}
	notes = append(notes, w.startNotes(result)...)
	if w.target == targetMarginal {
		notes = append(notes, marginalNote)
	}
	if result.Blurred {
		notes = append(notes, "The Hessian may have fewer than six digits, because a stationary component is very near the unit circle or a start is very wide; at this size of model and series, more would take too long.")
	}
	p, steps := len(free), len(w.data)
	d := &Derivatives{
		Names: m.Names(), LogLik: logLik, Gradient: make([]float64, p), Hessian: &mat.SymDense{}, Scores: &mat.Dense{},
		Observations: result.Terms, Spent: result.Spent, Notes: notes, model: m, values: values,
	}
	if p == 0 {
		return d, nil
	}
	d.Hessian = mat.NewSymDense(p, nil)
	for a, i := range place {
		d.Gradient[i] = result.Jet[deriv.First(a)]
		for b, j := range place[:a+1] {
			second := result.Jet[deriv.Second(len(axes), a, b)]
			if a == b && m.Params[free[i]].Kind == model.VarianceKind {
				second += d.Gradient[i] // the logarithm's own curvature
			}
			d.Hessian.SetSym(i, j, second)
		}
	}
	scores := result.Scores
	if len(axes) < p {
		scores = make([]float64, steps*p)
		for n := range steps {
			for a, i := range place {
				scores[n*p+i] = result.Scores[n*len(axes)+a]
			}
		}
	}
	d.Scores = mat.NewDense(steps, p, scores)
	return d, nil
}

// hessian evaluates the Hessian, with more digits where it is delicate.
func (w *worker) hessian(values []float64, axes []model.Axis) (*kalman.Result, error) {
	result, err := w.evaluate(values, axes, deriv.Hessian)
	if err != nil || !w.delicate(values, len(axes), result) {
		return result, err
	}
	defer w.precisely()()
	return w.evaluate(values, axes, deriv.Hessian)
}

// precisely doubles the filter's digits until restore is called.
func (w *worker) precisely() (restore func()) {
	w.filter.Precise = true
	return func() { w.filter.Precise = false }
}

// delicate reports whether a Hessian in p parameters shows rounding, or its inverse would, as
// with AR roots near the unit circle, and more digits can be afforded.
func (w *worker) delicate(values []float64, p int, result *kalman.Result) bool {
	const illConditioned, mostWork = 1e9, 3e7
	m, gain := float64(w.model.States), w.model.LagGain(values)
	switch {
	case float64(len(result.Jet))*float64(len(w.data))*m*m > mostWork:
		return false
	case result.Blurred:
		return true
	case p < 2 || gain < model.HighLagGain:
		return false
	}
	hessian, scale := mat.NewSymDense(p, nil), make([]float64, p)
	for a := range p {
		for b := range a + 1 {
			hessian.SetSym(a, b, result.Jet[deriv.Second(p, a, b)])
		}
		if scale[a] = 1 / math.Sqrt(math.Abs(hessian.At(a, a))); !numbers.Finite(scale[a]) { // it is idle
			scale[a] = 1
			hessian.SetSym(a, a, 1)
		}
	}
	return gain*mat.Cond(numbers.Scaled(hessian, scale), 1) > illConditioned
}

// idle reports whether parameter i has no effect here: it is a variance at zero, or acts only through one.
func (d *Derivatives) idle(i int) bool {
	return d.Gradient[i] == 0 && numbers.Largest(mat.Row(nil, i, d.Hessian), mat.Col(nil, i, d.Scores)) == 0
}
