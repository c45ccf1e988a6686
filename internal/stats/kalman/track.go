package kalman

import (
	"context"
	"math"
	"slices"

	"kalmanac/internal/stats/arith"
)

// A Track is what the filter knew at each step. What the observations so far leave
// undetermined has mean NaN and infinite variance.
type Track struct {
	Prediction, Variance []float64   // of y(n), before it is seen
	States, StateVars    [][]float64 // x(n|n) and the diagonal of V(n|n), if asked for
}

// Track runs the filter and keeps its predictions, and its states if asked.
func (f *Filter) Track(ctx context.Context, s *System, states bool) (*Track, error) {
	s = s.upTo(0)
	if err := f.replan(ctx, s); err != nil {
		return nil, err
	}
	e := &evaluation{ctx: ctx, system: s, plan: f.plan, y: f.Y}
	t := &Track{Prediction: make([]float64, len(e.y)), Variance: make([]float64, len(e.y))}
	if states {
		t.States, t.StateVars = arith.Matrix[float64](len(e.y), s.States), arith.Matrix[float64](len(e.y), s.States)
	}
	err := e.inStages(func(late *evaluation) error {
		if late == e {
			return track(arith.Plain{}, e, t, 0)
		}
		return track(arith.Plain{}, late, t, late.plan.first)
	}, func(early *evaluation) error {
		_, err := withEnoughDigits(1, func(p precision) (*Track, error) { return p.track(early, t) })
		return err
	})
	return t, err
}

// track fills in t from the step begin.
func track[T any](o arith.Ops[T], e *evaluation, t *Track, begin int) error {
	f, err := newForward(e.ctx, o, e.system, e.plan, tolerance/o.Epsilon())
	if err != nil {
		return err
	}
	f.report = newReport(e.system)
	pace := f.pacer(e.ctx)
	for n := begin; n < len(e.y); n++ {
		y := e.y[n]
		if err := pace.step(); err != nil {
			return err
		}
		var outcome outcome
		var open bool
		if n < e.plan.first { // the start is the same at each of these steps
			f.observe(n, 0)
			f.diffuse.observe(n)
			open = slices.ContainsFunc(f.diffuse.z[0], func(z T) bool { return o.Float(z) != 0 })
		} else {
			if outcome, err = f.step(n, y); err != nil {
				return err
			}
			_, open = slices.BinarySearch(e.plan.open, n)
		}
		if outcome == skipped {
			y = 0
		}
		t.Prediction[n], t.Variance[n] = -o.Float(arith.Add(o, f.e[0], -y)), max(0, o.Float(f.r[0]))
		if open || outcome == consumed {
			t.Prediction[n], t.Variance[n] = math.NaN(), math.Inf(1)
		} else if sum := t.Prediction[n] + f.size; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return &StepError{n, ErrOverflow}
		}
		if t.States != nil {
			f.states(t.States[n], t.StateVars[n])
		}
	}
	return nil
}

// undetermined is the share of a diffuse column that is more than rounding.
const undetermined = 1e-9

func (f *forward[T]) states(means, variances []float64) {
	o, spread := f.ops, f.diffuse.spread(f.plan.units)
	for i, x := range f.x[0] {
		means[i], variances[i] = o.Float(x), max(0, o.Float(f.V[0][i][i]))
		for j, a := range f.diffuse.A[0][i] {
			if f.plan.units[i]*arith.Abs(o, a) > undetermined*spread[j] {
				means[i], variances[i] = math.NaN(), math.Inf(1)
			}
		}
	}
}
