package ssm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
)

// Where the first observations barely tell the diffuse states apart, as with the
// harmonics of a long period, each exact likelihood needs many more digits than float64
// has. A wide normal start in place of the diffuse one gives nearly the same function, up
// to a constant, at the ordinary cost. A fit then climbs that, and only finishes on the exact one.

// vagueness is the variance of that start, in variances of the series.
const vagueness = 1e4

// vagueStandIn returns the problem with a wide normal start for the diffuse states.
func (w *worker) vagueStandIn(values []float64, spent []int) (*problem, error) {
	system, err := w.assemble(values, nil, 0)
	if err != nil {
		return nil, err
	}
	loading := make([]float64, system.States)
	for _, e := range system.Jet[0].H {
		if loading[e.Col] = math.Abs(e.Value); e.Path != nil {
			loading[e.Col] = slices.Max(e.Path) - slices.Min(e.Path)
		}
	}
	pr := *w.problem
	pr.vague, pr.omitted = true, slices.Clone(pr.omitted)
	for _, n := range spent {
		if pr.omitted != nil {
			pr.omitted[n] = false
		}
	}
	mean, variance := stat.MeanVariance(numbers.Observed(w.data), nil)
	x0, offset, unplaced, spread := make([]float64, system.States), 0, mean, numbers.StepVariance(numbers.Observed(w.data))
	for _, p := range w.model.Components {
		if p.Trend {
			p.FromFirst(x0[offset:][:p.States], nil, unplaced)
			unplaced = 0
		}
		offset += p.States
	}
	offset = 0
	for _, p := range w.model.Components {
		for _, state := range p.Diffuse {
			i := offset + state
			unit := cmp.Or(loading[i], slices.Max(loading[offset:][:p.States]), 1)
			pr.x0 = append(pr.x0, model.Entry(i, 0, x0[i]))
			pr.v0 = append(pr.v0, model.Entry(i, i, vagueness*(variance+unplaced*unplaced)/(unit*unit)))
			pr.vagueStates = append(pr.vagueStates, model.Entry(i, i, vagueness*(variance+unplaced*unplaced)/(unit*unit*spread)))
		}
		offset += p.States
	}
	return &pr, nil
}

// peaksByStandIn finds the peaks on the vague stand-in, if that spares the extra digits,
// and finishes the highest on the exact likelihood. Otherwise it returns none.
func (s surface) peaksByStandIn() ([]peak, error) {
	spent, err := s.widenedFor, error(nil)
	if spent == nil && s.target == targetMarginal && !s.vague {
		spent, err = s.widenedElsewhere()
	}
	if len(spent) == 0 || err != nil {
		return nil, err
	}
	pr, err := s.vagueStandIn(s.defaults, spent)
	if err != nil {
		return nil, err
	}
	w, scales := pr.worker(), *s.scales
	defer w.release()
	if result, err := w.evaluate(s.defaults, nil, deriv.Value); err != nil || result.Widened {
		return nil, model.UnlessValueError(err)
	}
	scales.homogeneous, scales.widenedFor, scales.noise = false, nil, max(scales.noise, 1e-6)
	peaks, err := surface{w, s.coordinates, &scales}.peaks()
	if err != nil {
		return nil, err
	}
	highest, rivals := peaks[0].height, 0
	for ; rivals < len(peaks) && peaks[rivals].height > highest-0.1; rivals++ {
		if peaks[rivals], err = s.polish(s.point(peaks[rivals].values)); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(peaks[:rivals], func(a, b peak) int { return cmp.Compare(b.height, a.height) })
	if math.IsInf(peaks[0].height, -1) { // the exact likelihood does not exist there
		return nil, nil
	}
	return peaks, nil
}

// widenedElsewhere looks for a need of more digits towards the ends of each range, as a sharp
// onset has and a gradual one has not. It returns the diffuse observations there. With a constant
// H that need lasts only a few steps, and costs less than a stand-in would.
func (s surface) widenedElsewhere() ([]int, error) {
	system, err := s.assemble(s.defaults, nil, 0)
	if err != nil || !slices.ContainsFunc(system.Jet[0].H, func(e kalman.Entry) bool { return e.Path != nil }) {
		return nil, model.UnlessValueError(err)
	}
	for _, axis := range s.axes {
		p := s.model.Params[axis.Param]
		for _, position := range []float64{0.02, 0.98} {
			if p.Kind != model.BetweenKind {
				break
			}
			values := slices.Clone(s.defaults)
			values[axis.Param] = p.Lo + position*(p.Hi-p.Lo)
			if result, err := s.evaluate(values, nil, deriv.Value); model.UnlessValueError(err) != nil {
				return nil, err
			} else if err == nil && result.Widened {
				return result.Spent, nil
			}
		}
	}
	return nil, nil
}
