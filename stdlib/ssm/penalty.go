package ssm

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/expr"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
)

// A Penalty is a function of the parameters that a fit takes from the log-likelihood, such
// as the negative log of a prior density. Make one with [Ridge], [WeakPrior] or
// [PenaltyFormula], and apply it with [Penalize].
type Penalty struct {
	label string
	bind  func(*model.Model) (naturalPenalty, error)
}

// A naturalPenalty returns, at the model's values, the penalty or its derivative in the
// natural values of the model's parameters d.i and d.j.
type naturalPenalty func(values []float64) func(d model.Derivative) float64

// String describes the penalty in a few words.
func (p Penalty) String() string { return p.label }

// Ridge returns the penalty Σ (θ - θ₀)²/2 over the parameters that centre names, where θ₀ is
// the θ of the value given. So Ridge(Params{"ar.a2": 0}) shrinks a coefficient to zero, and
// a variance is shrunk in its logarithm. A weight w makes it a normal prior of variance 1/w.
func Ridge(centre Params) Penalty {
	centre = maps.Clone(centre)
	var terms []string
	for _, name := range slices.Sorted(maps.Keys(centre)) {
		if centre[name] != 0 {
			name += fmt.Sprintf(" to %.6g", centre[name])
		}
		terms = append(terms, name)
	}
	return Penalty{"ridge(" + strings.Join(terms, ", ") + ")", func(m *model.Model) (naturalPenalty, error) {
		to, err := m.Given(centre)
		if err != nil {
			return nil, err
		}
		if len(centre) == 0 {
			return nil, errors.New(`it names no parameter; give each with the value to shrink it to, as in ssm.Params{"ar.a1": 0}`)
		}
		for i, p := range m.Params {
			if p.Kind == model.VarianceKind && to[i] == 0 {
				return nil, fmt.Errorf("a variance is shrunk in its logarithm, so the centre of %s must be positive", p.Name)
			}
		}
		return ridge(m, to), nil
	}}
}

// ridge shrinks each parameter to its value in to, unless that is NaN.
func ridge(m *model.Model, to []float64) naturalPenalty {
	return func(values []float64) func(model.Derivative) float64 {
		sum, slopes, bends := 0.0, make([]float64, len(to)), make([]float64, len(to))
		for i, v := range values {
			switch {
			case math.IsNaN(to[i]):
			case m.Params[i].Kind == model.VarianceKind:
				off := math.Log(v / to[i])
				sum, slopes[i], bends[i] = sum+off*off/2, off/v, (1-off)/v/v
			default:
				off := v - to[i]
				sum, slopes[i], bends[i] = sum+off*off/2, off, 1
			}
		}
		return func(d model.Derivative) float64 {
			switch {
			case d.I < 0:
				return sum
			case d.J < 0:
				return slopes[d.I]
			case d.I == d.J:
				return bends[d.I]
			}
			return 0
		}
	}
}

// dottedName matches the full name of a parameter.
var dottedName = regexp.MustCompile(`[\pL_][\pL\pN\p{Mn}_]*(\.[\pL_][\pL\pN\p{Mn}_]*)+`)

// letterDot stands for the point in a name, since a name in an expression is all letters.
const letterDot = "\uA78F"

// PenaltyFormula returns the penalty written as one expression in the natural values of the
// parameters, such as "log(trend.var/noise.var)^2". The language is that of a [Formula],
// and the derivatives are exact.
func PenaltyFormula(text string) Penalty {
	return Penalty{"(" + strings.Join(strings.Fields(text), " ") + ")", func(m *model.Model) (naturalPenalty, error) {
		names := slices.Compact(slices.Sorted(slices.Values(dottedName.FindAllString(text, -1))))
		places := make([]int, len(names))
		for k, name := range names {
			var err error
			if places[k], err = m.Find(name); err != nil {
				return nil, err
			}
			if slices.Contains(places[:k], places[k]) {
				return nil, fmt.Errorf("%s is shared; call it %s throughout", name, m.Params[places[k]].Name)
			}
		}
		program, err := compilePenalty(text, names)
		if err != nil {
			return nil, errors.New(strings.ReplaceAll(err.Error(), letterDot, "."))
		}
		return func(values []float64) func(model.Derivative) float64 {
			own := make([]float64, len(places))
			for k, i := range places {
				own[k] = values[i]
			}
			run := program.Run(own)
			return func(d model.Derivative) float64 {
				switch a, b := slices.Index(places, d.I), slices.Index(places, d.J); {
				case d.I < 0:
					return run.Value(0)
				case a >= 0 && d.J < 0:
					return run.Value(deriv.First(a))
				case a >= 0 && b >= 0:
					return run.Value(deriv.Second(len(places), max(a, b), min(a, b)))
				}
				return 0
			}
		}, nil
	}}
}

// compilePenalty returns the program for the jet of the text in the named parameters.
func compilePenalty(text string, names []string) (*expr.Program, error) {
	spell := func(name string) string { return strings.ReplaceAll(name, ".", letterDot) }
	spelt := make([]string, len(names))
	for k, name := range names {
		spelt[k] = spell(name)
	}
	graph, err := expr.NewGraph(spelt, nil)
	if err != nil {
		return nil, err
	}
	matrix, err := graph.Parse(dottedName.ReplaceAllStringFunc(text, spell))
	if err != nil {
		return nil, err
	}
	p := len(names)
	if len(matrix) != 1 || len(matrix[0]) != 1 || p == 0 || graph.Timed(matrix[0][0]) {
		return nil, errors.New(`it must be one expression in the parameters, called by their full names, as in "ar.a1^2"`)
	}
	jet := make([]expr.Node, deriv.JetSize(p, 2))
	jet[0] = matrix[0][0]
	for a := range p {
		if jet[deriv.First(a)], err = graph.Derivative(jet[0], a); err != nil {
			return nil, err
		}
		for b := range a + 1 {
			if jet[deriv.Second(p, a, b)], err = graph.Derivative(jet[deriv.First(a)], b); err != nil {
				return nil, err
			}
		}
	}
	return graph.Compile(jet), nil
}

// A weighted is a penalty with its weight.
type weighted struct {
	Penalty
	weight float64
}

// Penalize makes [Fit] maximise the log-likelihood less weight times the penalty. The
// fit's LogLik carries no penalty, and its GIC has the Bias of a penalised fit. At weight 0
// it is the plain fit. Several penalties add up.
func Penalize(penalty Penalty, weight float64) Option {
	return Option{func(s *settings) { s.penalties = append(s.penalties, weighted{penalty, weight}) }}
}

// penaltyName writes the sum of the penalties that have a weight.
func (s settings) penaltyName() string {
	var terms []string
	for _, p := range s.penalties {
		if p.weight != 0 {
			terms = append(terms, fmt.Sprintf("%.6g × %s", p.weight, p.label))
		}
	}
	return strings.Join(terms, " + ")
}

// bindPenalties returns the sum of the penalties, or nil if none has a weight.
func bindPenalties(m *model.Model, penalties []weighted) (penalty, error) {
	var terms []naturalPenalty
	var weights []float64
	for _, p := range penalties {
		if p.bind == nil {
			return nil, errors.New("ssm.Penalize: there is no penalty; make one with ssm.Ridge, ssm.WeakPrior or ssm.PenaltyFormula")
		}
		if !(p.weight >= 0 && numbers.Finite(p.weight)) {
			return nil, fmt.Errorf("ssm.Penalize: the weight must be zero or positive, and finite, but is %g", p.weight)
		}
		term, err := p.bind(m)
		if err != nil {
			return nil, fmt.Errorf("the penalty %s: %w", p.label, err)
		}
		if p.weight > 0 {
			terms, weights = append(terms, term), append(weights, p.weight)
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
