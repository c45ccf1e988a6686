package ssm

import (
	"math"
	"slices"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/optimize"
)

const (
	quasiSteps = 400
	instalment = 16

	// From a gain this small, one Newton step reaches the maximum.
	quasiGain = 2e-10
)

// begin starts a climb at x, with the variances first brought to the size of the
// prediction errors. It returns nil where there is no likelihood.
func (s surface) begin(x []float64) (*optimize.Quasi, error) {
	s.filter.Rough = true
	defer func() { s.filter.Rough = false }()
	x, err := s.rescaled(x)
	if err != nil {
		return nil, err
	}
	result, err := s.jet(s.values(x), deriv.Scores)
	if result == nil || err != nil {
		return nil, err
	}
	g, jacobian := make([]float64, len(x)), s.lagJacobian(x)
	s.chain(x, result.Jet[1:], jacobian, g)
	return optimize.NewQuasi(x, result.Jet[0], g, s.information(x, result.Scores, jacobian), s.maxSteps()), nil
}

// rescaled returns x with the common factor of the variances that fits best, or one
// that fits better where they have none in common.
func (s surface) rescaled(x []float64) ([]float64, error) {
	result, err := s.jet(s.values(x), deriv.Value)
	for tries := 0; result != nil && err == nil && tries < 4; tries++ {
		factor := result.Squares / float64(result.Terms)
		next := s.stretched(x, math.Sqrt(factor))
		if s.homogeneous {
			return next, nil
		}
		if factor > 0.5 && factor < 2 {
			break
		}
		before := result.Jet[0]
		if result, err = s.jet(s.values(next), deriv.Value); result == nil || result.Jet[0] <= before {
			break
		}
		x = next
	}
	return x, err
}

// advance takes up to that many quasi-Newton steps.
func (s surface) advance(q *optimize.Quasi, steps int, gain float64) error {
	// In instalments, so that a likelihood without bound, or a climb that strays, is soon noticed.
	for ; steps > 0 && !q.Done && q.Gain >= gain; steps -= instalment {
		if err := q.Run(s, min(steps, instalment), gain); err != nil {
			return err
		}
		if s.homogeneous && steps > instalment && q.Gain >= gain {
			if err := s.recall(q); err != nil {
				return err
			}
		}
		if !s.homogeneous && s.fitsExactly(q.X) {
			return errExactFit
		}
	}
	return nil
}

// recall begins a climb afresh if it has strayed along the common factor of the variances.
// Nothing holds it there once that is concentrated out, and its idea of the curvature goes astray too.
func (s surface) recall(q *optimize.Quasi) error {
	result, err := s.roughValue(q.X)
	if result == nil || math.Abs(math.Log(result.Squares/float64(result.Terms))) < 3 {
		return err
	}
	fresh, err := s.begin(q.X)
	if fresh != nil {
		*q = *fresh
	}
	return err
}

func (s surface) roughValue(x []float64) (*kalman.Result, error) {
	s.filter.Rough = true
	defer func() { s.filter.Rough = false }()
	return s.jet(s.values(x), deriv.Value)
}

// fitsExactly reports whether at x the variances are down to the rounding of the data,
// with nothing else to give the predictions a variance.
func (s surface) fitsExactly(x []float64) bool {
	floor, sum := max(s.exact, 100*leastVariance), 0.0
	larger := slices.Clone(x)
	for i, kind := range s.kinds {
		if kind == model.VarianceKind {
			sum, larger[i] = sum+x[i]*x[i], math.Sqrt(1e4*floor)
		}
	}
	if sum > floor {
		return false
	}
	here, _ := s.Value(x)
	there, _ := s.Value(larger)
	return here > there+1 || math.IsInf(here, -1)
}

// A peak is a point that a climb ended at.
type peak struct {
	values  []float64
	height  float64 // the log-likelihood less any penalty
	stop    optimize.Stop
	atBound []int // parameters
}

// finish completes a climb.
func (s surface) finish(q *optimize.Quasi) (peak, error) {
	if err := s.advance(q, quasiSteps, quasiGain); err != nil {
		return peak{}, err
	}
	x, err := q.X, error(nil)
	if s.homogeneous {
		if x, err = s.rescaled(x); err != nil {
			return peak{}, err
		}
	}
	return s.polish(x)
}

// polish climbs on the exact Hessian, and puts on its bound whatever has converged to one.
func (s surface) polish(x []float64) (_ peak, err error) {
	var top optimize.Summit
	for again, rounds := true, 0; again && rounds < 4; rounds++ {
		if s.fitsExactly(x) {
			return peak{}, errExactFit
		}
		if top, err = optimize.Newton(s, x); err != nil {
			return peak{}, err
		}
		if again, err = s.snap(&top); err != nil {
			return peak{}, err
		}
		x = top.X
	}
	if s.fitsExactly(x) {
		return peak{}, errExactFit
	}
	p := peak{values: s.values(x), height: top.F, stop: top.Stop}
	for i, axis := range s.axes {
		if x[i] == s.nearestBound(i, x[i]) {
			p.atBound = append(p.atBound, axis.Param)
			if s.kinds[i] == model.VarianceKind {
				p.values[axis.Param] = 0
			}
		}
	}
	slices.Sort(p.atBound)
	return p, nil
}

// sharpen polishes a maximum with more digits where Bias would show the rounding of its place.
func (s surface) sharpen(top peak) (peak, error) {
	if top.stop != optimize.Converged || s.model.LagGain(top.values) < model.HighLagGain {
		return top, nil
	}
	axes, _ := s.model.ThetaAxes(top.values)
	result, err := s.evaluate(top.values, axes, deriv.Hessian)
	if err != nil || !s.delicate(top.values, len(axes), result) {
		return top, err
	}
	defer s.precisely()()
	sharp, err := s.polish(s.point(top.values))
	if err != nil || sharp.stop != optimize.Converged {
		return top, err
	}
	return sharp, nil
}

// snap moves to its bound each coordinate that is near one and loses nothing there. It
// reports whether any moved far enough for the others to need another step.
func (s surface) snap(top *optimize.Summit) (far bool, err error) {
	for i, x := range top.X {
		bound := s.nearestBound(i, x)
		distance := math.Abs(x-bound) * math.Sqrt(top.Metric[i]) // in standard errors
		if x == bound || !(distance < 0.1) {
			continue
		}
		top.X[i] = bound
		if distance < 1e-6 {
			continue
		}
		value, err := s.Value(top.X)
		if err != nil {
			return false, err
		}
		// Roots near the unit circle round by more than Noise, and so near a bound nothing is at stake.
		if value >= top.F-s.Noise() || distance < 3e-3 && value >= top.F-1e-6 {
			top.F, far = value, far || distance > 1e-4
		} else {
			top.X[i] = x
		}
	}
	return far, nil
}
