// Package penalty holds the functions of the parameters that a fit can take from the
// log-likelihood, with their exact derivatives.
package penalty

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
)

// A Penalty is a penalty before it is bound to a model.
type Penalty struct {
	Label string
	Bind  func(*model.Model) (Natural, error)
}

// A Natural returns, at the model's values, the penalty or its derivative in the
// natural values of the model's parameters d.i and d.j.
type Natural func(values []float64) func(d model.Derivative) float64

// A Weighted is a penalty with its weight.
type Weighted struct {
	Penalty Penalty
	Weight  float64
}

// Name writes the sum of the penalties that have a weight.
func Name(penalties []Weighted) string {
	var terms []string
	for _, p := range penalties {
		if p.Weight != 0 {
			terms = append(terms, fmt.Sprintf("%.6g × %s", p.Weight, p.Penalty.Label))
		}
	}
	return strings.Join(terms, " + ")
}

// Sum returns the sum of the penalties, or nil if none has a weight.
func Sum(m *model.Model, penalties []Weighted) (Function, error) {
	var terms []Natural
	var weights []float64
	for _, p := range penalties {
		if p.Penalty.Bind == nil {
			return nil, errors.New("ssm.Penalize: there is no penalty; make one with ssm.Ridge, ssm.WeakPrior or ssm.PenaltyFormula")
		}
		if !(p.Weight >= 0 && numbers.Finite(p.Weight)) {
			return nil, fmt.Errorf("ssm.Penalize: the weight must be zero or positive, and finite, but is %g", p.Weight)
		}
		term, err := p.Penalty.Bind(m)
		if err != nil {
			return nil, fmt.Errorf("the penalty %s: %w", p.Penalty.Label, err)
		}
		if p.Weight > 0 {
			terms, weights = append(terms, term), append(weights, p.Weight)
		}
	}
	if terms == nil {
		return nil, nil
	}
	return func(values []float64, axes []model.Axis, order int) ([]float64, error) {
		jet := make([]float64, deriv.JetSize(len(axes), order))
		for k, term := range terms {
			addJet(jet, term(values), weights[k], axes, order)
		}
		if slices.ContainsFunc(jet, func(v float64) bool { return !numbers.Finite(v) }) {
			return nil, model.ValueError{Err: fmt.Errorf("the penalty or one of its derivatives is not finite at %v", m.Named(values))}
		}
		return jet, nil
	}, nil
}

// addJet adds to a jet along the axes a multiple of the function that at differentiates.
func addJet(jet []float64, at func(model.Derivative) float64, weight float64, axes []model.Axis, order int) {
	jet[0] += weight * at(model.Undifferentiated)
	if order == 0 {
		return
	}
	for a, one := range axes {
		jet[deriv.First(a)] += weight * at(model.First(one.Param)) * one.Unit
		if order == 1 {
			continue
		}
		for b, other := range axes[:a+1] {
			jet[deriv.Second(len(axes), a, b)] += weight * at(model.Second(one.Param, other.Param)) * one.Unit * other.Unit
		}
	}
}

// A Function is what a fit takes from the log-likelihood. It returns its jet up to the
// given order, along the axes.
type Function func(values []float64, axes []model.Axis, order int) ([]float64, error)
