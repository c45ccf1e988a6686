package ssm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
)

// scales are what a fit learns of a problem before it climbs. They make its course the
// same whatever the units of the series, the states and the covariates.
type scales struct {
	defaults []float64 // values to start from

	// For each variance, the value at which it alone would explain the prediction errors.
	units []float64

	// homogeneous is whether a common factor of the free variances is one of W, R and V0.
	homogeneous bool

	// A model whose variances, in their units, add up to less fits the data to rounding.
	exact float64

	// The observations spent on the diffuse start, if it took more digits than float64 has.
	widenedFor []int

	mostWorkers int // that fit in the memory together

	size   float64 // of the series' values
	spread float64 // the mean square of its steps
	noise  float64 // of the log-likelihood, from rounding
}

var errExactFit = errors.New("the model fits the series exactly, so the likelihood has no maximum: it grows without bound as the variances go to zero")

// survey finds the scales, around the given values. Those that are NaN get defaults.
func (w *worker) survey(given []float64) (*scales, error) {
	m, seen := w.model, numbers.Observed(w.data)
	if slices.Min(seen) == slices.Max(seen) && len(seen) > 1 {
		return nil, errors.New("the series is constant, so there is nothing to fit")
	}
	s := &scales{defaults: slices.Clone(given), units: slices.Repeat([]float64{1}, len(given))}
	var variances []model.Axis // the free ones
	for _, i := range m.Free() {
		if m.Params[i].Kind == model.VarianceKind {
			variances, s.defaults[i] = append(variances, model.Axis{Param: i, Unit: 1}), math.NaN()
		}
	}
	m.FillShapes(s.defaults)
	s.defaults = m.Stationary(s.defaults, func(i int) bool { return !math.IsNaN(given[i]) })
	s.size = numbers.Largest(seen)
	if s.size < 1e-140 || s.size > 1e140 {
		return nil, fmt.Errorf("the series is of the size %.0e, whose square float64 cannot hold with room to spare; change its units", s.size)
	}
	spread := numbers.StepVariance(seen)
	s.spread = spread
	for _, v := range variances {
		s.defaults[v.Param] = spread / float64(len(variances))
	}
	system, err := w.assemble(s.defaults, variances, 1)
	if err != nil {
		return nil, err
	}
	for a, v := range variances {
		s.units[v.Param] = spread / response(system, a)
		s.defaults[v.Param] = s.units[v.Param] / float64(len(variances))
	}
	s.homogeneous = w.penalty == nil && len(variances) > 0 && w.scalesWith(variances, s.defaults)
	axes, _ := m.ThetaAxes(s.defaults)
	if s.mostWorkers, err = w.roomForHessians(s.defaults, axes); err != nil {
		return nil, err
	}

	result, err := w.evaluate(s.defaults, nil, deriv.Value)
	if err != nil {
		return nil, err
	}
	if free := len(m.Free()); result.Terms <= free {
		return nil, w.tooFew(result, fmt.Sprintf("and the %d left are too short a series for %d parameters", result.Terms, free))
	}
	if result.Widened {
		s.widenedFor = result.Spent
	}
	factor, rounding := result.Squares/float64(result.Terms), math.Pow(2e-14*s.size, 2)
	if len(variances) > 0 && factor*spread <= rounding && s.homogeneous {
		return nil, errExactFit
	}
	if !s.homogeneous { // the start or a fixed variance takes its share, so the factor says less
		factor = min(max(factor, 1e-2), 1e2)
	}
	// A large offset leaves each prediction error with fewer digits.
	terms := float64(result.Terms)
	s.noise = 1e-9 + 1e-12*terms + min(1e-4, 2e-15*s.size*math.Sqrt(terms/(factor*spread)))
	s.exact = rounding / (factor * spread)
	for _, v := range variances {
		s.units[v.Param] *= factor
		s.defaults[v.Param] *= factor
		if !math.IsNaN(given[v.Param]) {
			s.defaults[v.Param] = given[v.Param]
		}
	}
	return s, nil
}

// response returns about how much variance a unit of parameter a gives an observation,
// at the first step that it reaches one.
func response(s *kalman.System, a int) float64 {
	size := func(e kalman.Entry) float64 {
		sum := e.Value * e.Value
		for _, v := range e.Path {
			sum += v * v / float64(len(e.Path))
		}
		return math.Sqrt(sum)
	}
	d, loading, next := &s.Jet[deriv.First(a)], make([]float64, s.States), make([]float64, s.States)
	sum := 0.0
	for _, e := range d.R {
		sum += size(e)
	}
	for _, e := range s.Jet[0].H {
		loading[e.Col] += size(e)
	}
	for range s.States {
		for _, e := range slices.Concat(d.W, d.V0) {
			if e.Row == e.Col {
				sum += size(e) * loading[e.Row] * loading[e.Row]
			}
		}
		if sum > 0 {
			break
		}
		clear(next)
		for _, e := range s.Jet[0].F {
			next[e.Col] += loading[e.Row] * size(e)
		}
		loading, next = next, loading
	}
	if sum > 0 && numbers.Finite(sum) {
		return sum
	}
	return 1
}

// scalesWith reports whether four times the variances gives four times W, R and V0, and
// the same F and H. It looks off the given values, whose zeros might hide a term.
func (w *worker) scalesWith(variances []model.Axis, values []float64) bool {
	values = w.model.Beside(values)
	flatten := func(factor float64) (numbers []float64) {
		system, err := w.assemble(values, nil, 0)
		if err != nil {
			return nil
		}
		m := &system.Jet[0]
		for i, list := range [][]kalman.Entry{m.F, m.H, m.X0, m.W, m.R, m.V0} {
			for _, e := range list {
				if i >= 3 {
					e = model.Product(e, model.Entry(0, 0, factor))
				}
				numbers = append(append(numbers, e.Value), e.Path...)
			}
		}
		return numbers
	}
	before := flatten(4)
	for _, v := range variances {
		values[v.Param] *= 4
	}
	return before != nil && slices.Equal(before, flatten(1)) // a power of two scales exactly
}
