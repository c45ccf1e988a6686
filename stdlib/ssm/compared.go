package ssm

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
	"kalmanac/internal/stats/verdict"
)

// comparisonHandle is embedded in a fit under this name, which exports nothing.
type comparisonHandle = verdict.Handle

// compared is a fit as the rules of a comparison see it.
type compared struct{ *Fitted }

func (f compared) Height() float64 { return f.heights[0] }

func (f compared) Outdated() bool { return f.outdated }

func (f compared) Start() map[string]float64 { return maps.Clone(f.settings.from) }

func (f compared) HasCoefficients() bool {
	return f.model.Start.Kind == model.DefaultStart && slices.ContainsFunc(f.model.Components, func(p *model.Component) bool {
		return len(p.Diffuse) > 0 && !p.Trend && !p.WholePattern
	})
}

// worker returns one for the function that the fit maximised. It must be released.
func (f *Fitted) worker(ctx context.Context) (*worker, error) {
	pr, err := newProblem(f.public, f.y, 0, f.inherited(f.y, []Option{Context(ctx), maximising(f.settings.target)}))
	if err != nil {
		return nil, err
	}
	return pr.worker(), nil
}

func (f compared) Identifiable(ctx context.Context) bool {
	w, err := f.worker(ctx)
	if err != nil {
		return false
	}
	defer w.release()
	values, err := w.generalPosition(f.values)
	if err != nil {
		return false
	}
	d, err := w.differentiate(values)
	if err != nil {
		return false
	}
	in, err := w.inform(d)
	return err == nil && in.Unidentified == nil && in.folded == nil
}

func (f compared) Form(ctx context.Context) (*verdict.Form, error) {
	w, err := f.worker(ctx)
	if err != nil {
		return nil, err
	}
	defer w.release()
	axes, _ := f.model.ThetaAxes(f.values)
	system, err := w.assemble(f.values, axes, 1)
	if err != nil {
		return nil, err
	}
	form := &verdict.Form{Level: w.level}
	form.System, form.First = system.AfterLeadingGaps(w.data)
	form.Y = w.data[form.First:]
	offset := 0
	for _, p := range f.model.Components {
		if p.Trend && len(system.Diffuse) > 0 {
			var states []int
			for _, state := range p.Diffuse {
				states = append(states, offset+state)
			}
			form.Trends = append(form.Trends, states)
		}
		offset += p.States
	}
	explainer := &worker{problem: w.problem, assembly: assembly{groupPart: slices.Clone(w.groupPart)}}
	form.Explain = func(err error) error {
		if step, ok := errors.AsType[*kalman.StepError](err); ok {
			step.Step += form.First
		}
		return explainer.explain(err)
	}
	return form, nil
}

func (f compared) Neighbourhood(ctx context.Context, use func(*verdict.Neighbourhood) error) error {
	w, err := f.worker(ctx)
	if err != nil {
		return err
	}
	defer w.release()
	w.filter.Rough = true
	in := f.Information
	near := &verdict.Neighbourhood{Params: len(in.Names), Folded: in.folded != nil, Ranges: w.ranges(f.values, in.Idle)}
	for _, name := range in.held {
		if slices.Contains(slices.Concat(in.Idle, in.Unidentified), name) && !slices.Contains(in.Boundary, name) {
			near.Idle = append(near.Idle, name)
		} else {
			near.Bound = append(near.Bound, name)
		}
	}
	if w.penalty != nil {
		near.NearBound = in.nearBounds()
	}
	if in.open != nil {
		near.I, near.J = numbers.Project(in.I, in.open.T()), in.curvature
		near.I.ScaleSym(float64(in.Observations), near.I)
		near.Drop = func(step []float64) (float64, error) {
			var change mat.VecDense
			change.MulVec(in.open, mat.NewVecDense(len(step), step))
			values, ok := f.model.Moved(f.values, change.RawVector().Data)
			if !ok {
				return math.Inf(1), nil
			}
			height, err := w.height(values)
			return f.Height() - height, err
		}
	}
	return use(near)
}
