package ssm

import (
	"slices"

	"gonum.org/v1/gonum/num/hyperdual"
)

// WeakPrior returns a penalty that keeps every bounded parameter off the ends of its range,
// for any model. It is -Σ log(1 - u²), where u is a parameter's place in its range, from -1 to
// 1, or a partial autocorrelation of an AR or MA part. It leaves variances alone.
//
// At weight 1 it is the prior Beta(2, 2) on each range.
func WeakPrior() Penalty {
	return Penalty{"weak prior", func(m *Model) (naturalPenalty, error) {
		var terms []priorTerm
		for _, i := range m.free() {
			if p := m.params[i]; p.kind == betweenKind {
				terms = append(terms, priorTerm{[]int{i}, 2 / (p.hi - p.lo), p.middle()})
			}
		}
		for i, p := range m.parts {
			for _, g := range p.lags {
				if uses := m.uses[i][g.from:][:g.count]; slices.ContainsFunc(uses, func(i int) bool { return !m.isFixed(i) }) {
					terms = append(terms, priorTerm{uses, g.sign(), 0})
				}
			}
		}
		return func(values []float64) func(derivative) float64 {
			return func(d derivative) (sum float64) {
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
func (t priorTerm) at(values []float64, d derivative) float64 {
	if d.i >= 0 && !slices.Contains(t.params, d.i) || d.j >= 0 && !slices.Contains(t.params, d.j) {
		return 0
	}
	a := make([]hyperdual.Number, len(t.params))
	for k, i := range t.params {
		a[k].Real = t.scale * (values[i] - t.centre)
		if i == d.i {
			a[k].E1mag = t.scale
		}
		if i == d.j {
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
	case d.i < 0:
		return sum.Real
	case d.j < 0:
		return sum.E1mag
	}
	return sum.E1E2mag
}
