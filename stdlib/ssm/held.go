package ssm

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
)

// A profiler maximises a fit's likelihood with some parameters held at other values.
type profiler struct {
	fit   *Fitted
	ctx   context.Context
	names []string // of those that are held
	top   foothold // the fit itself
}

// A foothold is the best that was found with the parameters held at some values.
type foothold struct {
	height float64 // of the function that the fit maximised, or -Inf where there is none
	params Params
}

var noFoothold = foothold{height: math.Inf(-1)}

// maxGrid is the most values that a profile or a surface may be asked for.
const maxGrid = 100_000

func (f *Fitted) profiler(ctx context.Context, names ...string) (*profiler, error) {
	if f.Model() == nil {
		return nil, errNoFit
	}
	p := &profiler{fit: f, ctx: ctx, top: foothold{f.heights[0], f.model.Named(f.values)}}
	for _, name := range names {
		i, err := f.model.Find(name)
		if err != nil {
			return nil, err
		}
		if name = f.model.Params[i].Name; slices.Contains(p.names, name) {
			return nil, fmt.Errorf("a surface needs two different parameters, and both are %s", name)
		}
		if _, fixed := f.model.Fixed[name]; fixed {
			return nil, fmt.Errorf("%s is fixed, so it has no profile; fit the model with it free", name)
		}
		p.names = append(p.names, name)
	}
	return p, nil
}

func (p *profiler) param(k int) model.Param { return p.fit.model.Params[p.fit.model.Index[p.names[k]]] }

// admit returns the user's values for held parameter k, in order.
func (p *profiler) admit(k int, values []float64) ([]float64, error) {
	if len(values) > maxGrid {
		return nil, fmt.Errorf("%d values are given for %s, and the limit is %d", len(values), p.names[k], maxGrid)
	}
	for _, v := range values {
		if err := p.param(k).Admit(v); err != nil {
			return nil, err
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(values))), nil
}

// summits returns the fit and the few other maxima that could matter to a picture.
func (p *profiler) summits() []Maximum {
	const most, depth = 4, 30
	all := p.fit.allMaxima()
	return slices.DeleteFunc(all[:min(most, len(all))], func(m Maximum) bool { return m.LogLik < p.top.height-depth })
}

// climb returns the best of one climb from each start, with the parameters held at the values.
func (p *profiler) climb(values []float64, starts ...Params) (foothold, error) {
	model, best := p.holding(values), noFoothold
	if err := model.Err(); err != nil {
		return best, nil
	}
	for _, start := range starts {
		if start == nil {
			continue
		}
		start = maps.Clone(start)
		for name, i := range model.Index {
			if model.IsFixed(i) {
				delete(start, name)
			}
		}
		from, err := model.Values(start)
		if err != nil {
			return best, err
		}
		// With one lag coefficient moved, the others may have to follow to stay stationary.
		if err := p.try(&best, model, From(model.Named(model.Stationary(from, model.IsFixed)))); err != nil {
			return noFoothold, err
		}
	}
	return best, nil
}

func (p *profiler) holding(values []float64) *model.Model {
	held := Params{}
	for k, name := range p.names {
		held[name] = values[k]
	}
	return p.fit.model.WithFixed(held)
}

// try replaces a foothold if the model has a fit that is higher, at values that the profiled fit could have had.
func (p *profiler) try(best *foothold, model *model.Model, options ...Option) error {
	fit, err := Fit(modelOf(model), p.fit.y, p.fit.inherited(p.fit.y, append(options, Context(p.ctx), maximising(p.fit.settings.target)))...)
	if err == nil && fit.heights[0] > best.height && p.fit.model.LagsWithinBounds(fit.values) {
		*best = foothold{fit.heights[0], fit.Params}
	}
	return p.ctx.Err()
}

// improve replaces a foothold if a climb from one of the starts ends higher.
func (p *profiler) improve(best *foothold, values []float64, starts ...Params) error {
	found, err := p.climb(values, starts...)
	if found.height > best.height {
		*best = found
	}
	return err
}

// sweep improves the footholds along a line, each from its neighbours, out from one of them and back.
func (p *profiler) sweep(line []foothold, from int, values func(i int) []float64) error {
	for _, leg := range [][3]int{{from, len(line) - 1, 1}, {len(line) - 1, 0, -1}, {0, from, 1}} {
		for i := leg[0]; i != leg[1]; i += leg[2] {
			if err := p.improve(&line[i+leg[2]], values(i+leg[2]), line[i].params); err != nil {
				return err
			}
		}
	}
	return nil
}

// reach returns a value on one side of a maximum where the profile of the only held
// parameter is about depth below the top, or else the last at which there is a likelihood.
func (p *profiler) reach(from Params, side, depth float64) (float64, error) {
	param := p.param(0)
	lo, hi := param.Limits()
	inside, last, step := from[param.Name], from, p.firstStep(from[param.Name])
	for tries, failures := 0, 0; tries < 60 && failures < 12; tries++ {
		v := min(max(inside+side*step, lo), hi)
		if param.Kind == model.VarianceKind && side < 0 { // by ratios, until it is as good as zero
			if v = max(v, inside/4); v < 1e-4*from[param.Name] {
				v = 0
			}
		}
		if v == inside {
			break
		}
		here, err := p.climb([]float64{v}, last)
		switch drop := p.top.height - here.height; {
		case err != nil:
			return 0, err
		case drop > 3*depth:
			step, failures = math.Abs(v-inside)/4, failures+1
		case drop > depth, drop < 1e-6 && tries > 24: // far enough, or flat
			return v, nil
		default:
			if inside, last = v, here.params; failures == 0 {
				step *= 2
			}
		}
	}
	return inside, nil
}

// firstStep is the standard error of the only held parameter, or failing that a small change of its value.
func (p *profiler) firstStep(value float64) float64 {
	param := p.param(0)
	if value == p.top.params[param.Name] {
		e := p.fit.parameterEstimates(0.95)
		at := slices.IndexFunc(e.Rows, func(row Estimate) bool { return row.Name == param.Name })
		if step := e.Rows[at].Classical.StdErr; step > 0 {
			return step
		}
	}
	switch {
	case param.Kind == model.BetweenKind:
		return 1e-3 * (param.Hi - param.Lo)
	case value != 0:
		return 0.1 * math.Abs(value)
	case param.Kind == model.VarianceKind:
		return 1e-6 * numbers.StepVariance(numbers.Observed(p.fit.y.Values()))
	}
	return 1e-3
}

// A run is a range of a parameter's values.
type run struct{ lo, hi float64 }

// runs returns, for the fit and each other maximum, the values of the only held parameter
// around it whose profile is within depth of that maximum; and then a run that holds them all.
func (p *profiler) runs(depth float64) (each []run, all run, err error) {
	all = run{math.Inf(1), math.Inf(-1)}
	for _, summit := range p.summits() {
		if v := summit.Params[p.names[0]]; all.lo < v && v < all.hi && summit.LogLik < p.top.height-depth {
			continue
		}
		var r run
		below := depth + max(0, p.top.height-summit.LogLik-depth/2)
		if r.lo, err = p.reach(summit.Params, -1, below); err == nil {
			r.hi, err = p.reach(summit.Params, 1, below)
		}
		if err != nil {
			return nil, all, err
		}
		each, all = append(each, r), run{min(all.lo, r.lo), max(all.hi, r.hi)}
	}
	return each, all, nil
}

// spaced returns n values across a run. Those of a variance crowd towards zero.
func spaced(p model.Param, r run, n int) []float64 {
	values, lo, hi := make([]float64, n), r.lo, r.hi
	for i := range values {
		switch t := float64(i) / float64(n-1); {
		case p.Kind != model.VarianceKind:
			values[i] = lo + t*(hi-lo)
		case lo > 0:
			values[i] = lo * math.Pow(hi/lo, t)
		default:
			values[i] = hi * t * t
		}
	}
	values[n-1] = hi
	return slices.Compact(values)
}

// nearest returns the place of the value closest to v.
func nearest(values []float64, v float64) (at int) {
	for i, value := range values {
		if math.Abs(value-v) < math.Abs(values[at]-v) {
			at = i
		}
	}
	return at
}

func heights(line []foothold) []float64 {
	heights := make([]float64, len(line))
	for i, f := range line {
		if heights[i] = f.height; math.IsInf(f.height, -1) {
			heights[i] = math.NaN()
		}
	}
	return heights
}
