package ssm

import (
	"math"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
)

// LogLik is conditional on the diffuse observations. Where a parameter acts on a diffuse state
// through F or H, what those observations say of the state changes with the parameter, and that
// pulls the estimate. A fit then maximises the marginal likelihood (Francke, Koopman and de Vos,
// 2010), which is that of the contrasts of y that the diffuse states cannot reach. It is LogLik
// plus Σ log r(n) / 2 over the innovation variances of the regression of y on the diffuse states.

// A target is the likelihood that a fit maximises.
type target int

const (
	targetByModel     target = iota // the marginal one if a free parameter acts on a diffuse state
	targetConditional               // LogLik
	targetMarginal
)

func maximising(t target) Option { return Option{func(s *settings) { s.target = t }} }

const marginalNote = "A parameter acts on a diffuse state, so the fit maximises the marginal likelihood, and its derivatives and standard errors are those of the marginal likelihood."

// targetAt returns the likelihood that the model needs. It also looks beside the values, whose zeros might hide a term.
func (w *worker) targetAt(values []float64) target {
	for _, at := range [][]float64{values, w.model.Beside(values)} {
		axes, _ := w.model.ThetaAxes(at)
		if system, err := w.assemble(at, axes, 1); err == nil && system.DiffuseMoves() {
			return targetMarginal
		}
	}
	return targetConditional
}

// toTarget turns the result that was just evaluated into that of the likelihood that is maximised.
func (w *worker) toTarget(result *kalman.Result, want deriv.Want) error {
	if w.target != targetMarginal || len(w.system.Diffuse)+len(w.vagueStates) == 0 {
		return nil
	}
	if w.regression.Y == nil {
		zeros := make([]float64, len(w.data))
		for n, y := range w.data {
			zeros[n] = 0 * y // with its gaps
		}
		w.regression.Reset(zeros, w.omitted)
	}
	w.regression.Forward, w.regression.Rough, w.regression.Precise = w.filter.Forward, w.filter.Rough, w.filter.Precise
	correction, err := w.regression.Evaluate(w.ctx, w.regressionSystem(), want)
	if err != nil {
		return w.explain(err)
	}
	for k, v := range correction.Jet {
		result.Jet[k] -= v
	}
	for k, v := range correction.Scores {
		result.Scores[k] -= v
	}
	result.Jet[0] -= float64(correction.Terms) * math.Log(2*math.Pi) / 2
	return nil
}

// regressionSystem returns the regression on the diffuse states of the system that was just
// assembled, or on the states that stand in for them.
func (w *worker) regressionSystem() *kalman.System {
	if !w.vague {
		return w.system.DiffuseRegression()
	}
	whole := w.system
	whole.Diffuse = nil
	for _, e := range w.vagueStates {
		whole.Diffuse = append(whole.Diffuse, e.Row)
	}
	r := whole.DiffuseRegression()
	for i, e := range w.vagueStates {
		r.Jet[0].V0 = append(r.Jet[0].V0, model.Entry(i, i, e.Value))
	}
	r.Diffuse = nil
	return r
}

// objective evaluates what a fit maximises: its likelihood less any penalty.
func (w *worker) objective(values []float64, axes []model.Axis, want deriv.Want) (*kalman.Result, error) {
	result, err := w.evaluate(values, axes, want)
	if err == nil {
		err = w.toTarget(result, want)
	}
	if err != nil || w.penalty == nil {
		return result, err
	}
	jet, err := w.penalty(values, axes, want.Order())
	for k, v := range jet {
		result.Jet[k] -= v
	}
	return result, err
}

// height returns the objective at the values, or -Inf where a fit could not go.
func (w *worker) height(values []float64) (float64, error) {
	if !w.model.LagsWithinBounds(values) {
		return math.Inf(-1), nil
	}
	result, err := w.objective(values, nil, deriv.Value)
	if err != nil {
		return math.Inf(-1), model.UnlessValueError(err)
	}
	return result.Jet[0], nil
}
