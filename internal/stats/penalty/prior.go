package penalty

import (
	"slices"

	"gonum.org/v1/gonum/num/hyperdual"

	"kalmanac/internal/stats/model"
)

// WeakPrior returns -Σ log(1 - u²) over the bounded parameters and the partial autocorrelations.
func WeakPrior() Penalty {
	return Penalty{"weak prior", func(m *model.Model) (Natural, error) {
		var terms []priorTerm
		for _, i := range m.Free() {
			if p := m.Params[i]; p.Kind == model.BetweenKind {
				terms = append(terms, priorTerm{[]int{i}, 2 / (p.Hi - p.Lo), p.Middle()})
			}
		}
		for i, p := range m.Components {
			for _, g := range p.Lags {
				if uses := m.Uses[i][g.From:][:g.Count]; slices.ContainsFunc(uses, func(i int) bool { return !m.IsFixed(i) }) {
					terms = append(terms, priorTerm{uses, g.Sign(), 0})
				}
			}
		}
		return func(values []float64) func(model.Derivative) float64 {
			return func(d model.Derivative) (sum float64) {
				for _, t := range terms {
					sum += t.at(values, d)
				}
				return sum
			}
		}, nil
	}}
}

// A priorTerm is the part of the weak prior for a lag polynomial. A bounded parameter counts as
// one of order 1, whose coefficient is scale times its distance from the centre.
type priorTerm struct {
	params        []int
	scale, centre float64
}

// at returns a derivative of the term, by Levinson's recursion run backwards on hyper-dual numbers.
func (t priorTerm) at(values []float64, d model.Derivative) float64 {
	if d.I >= 0 && !slices.Contains(t.params, d.I) || d.J >= 0 && !slices.Contains(t.params, d.J) {
		return 0
	}
	a := make([]hyperdual.Number, len(t.params))
	for k, i := range t.params {
		a[k].Real = t.scale * (values[i] - t.centre)
		if i == d.I {
			a[k].E1mag = t.scale
		}
		if i == d.J {
			a[k].E2mag = t.scale
		}
	}
	var sum hyperdual.Number
	for k, partial := range slices.Backward(a) {
		rest := hyperdual.Sub(hyperdual.Number{Real: 1}, hyperdual.Mul(partial, partial))
		sum = hyperdual.Sub(sum, hyperdual.Log(rest))
		lower := func(x, y hyperdual.Number) hyperdual.Number {
			return hyperdual.Mul(hyperdual.Add(x, hyperdual.Mul(partial, y)), hyperdual.Inv(rest))
		}
		for i, j := 0, k-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = lower(a[i], a[j]), lower(a[j], a[i])
		}
	}
	switch {
	case d.I < 0:
		return sum.Real
	case d.J < 0:
		return sum.E1mag
	}
	return sum.E1E2mag
}
