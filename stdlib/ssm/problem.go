package ssm

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"kalmanac/internal/borrow"
	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/limit"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
	"kalmanac/stdlib/series"
)

// A problem is a model bound to a series. Goroutines may share it.
type problem struct {
	settings
	model    *model.Model
	public   *Model
	y        series.Series
	data     []float64 // y's values, and then a gap for each step of a forecast; never changed
	level    float64   // a constant that the likelihood does not depend on, and that is large in data
	omitted  []bool
	sources  []model.Source
	blind    model.MissingCovariates
	x0, v0   []kalman.Entry // a start other than the default
	vague    bool           // x0 and v0 stand in for the diffuse start
	obstacle *obstacle      // set for a fit
	penalty  penalty        // nil for a maximum likelihood fit

	// vagueStates is the variance of the states that v0 stands in for, where the noise has variance 1.
	vagueStates []kalman.Entry
}

// commonLevel returns the first value if all are so near it that taking it away is exact, or else 0.
func commonLevel(data []float64) float64 {
	level := data[slices.IndexFunc(data, numbers.Finite)]
	if slices.ContainsFunc(data, func(v float64) bool { return math.Abs(v-level) > math.Abs(level)/2 }) {
		return 0
	}
	return level
}

func (pr *problem) timeline() model.Timeline {
	return model.Timeline{Ctx: pr.ctx, Y: dated{pr.y}, Steps: len(pr.data)}
}

func (pr *problem) bind() (err error) {
	pr.sources, pr.blind = make([]model.Source, len(pr.model.Components)), make(model.MissingCovariates, len(pr.model.Components))
	for i, p := range pr.model.Components {
		on := pr.timeline()
		on.Missing = &pr.blind[i]
		if pr.sources[i], err = p.Bind(on); err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	return nil
}

// verify checks the derivatives that were written by hand, and returns what a result
// that rests on the model's derivatives must say.
func (pr *problem) verify(values []float64) (notes []string, err error) {
	for i, p := range pr.model.Components {
		found := p.Notes
		if p.StartNote != "" && pr.model.Start.Kind == model.DefaultStart {
			found = append(slices.Clip(found), p.StartNote)
		}
		if p.Verify != nil {
			free := slices.DeleteFunc(numbers.UpTo(len(p.Params)), func(j int) bool {
				at := pr.model.Uses[i][j]
				return pr.model.IsFixed(at) || p.Params[j].Kind == model.VarianceKind && values[at] == 0 // no result uses those
			})
			more, err := p.Verify(pr.timeline(), pr.model.Local(nil, i, values), free)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", p.Name, err)
			}
			found = slices.Concat(found, more)
		}
		for _, note := range found {
			notes = append(notes, p.Name+": "+note)
		}
	}
	return notes, nil
}

// place names step n for an error.
func (pr *problem) place(n int) string {
	if pr.y.HasDates() {
		return fmt.Sprintf("%s (observation %d)", pr.y.Label(n), n+1)
	}
	return fmt.Sprintf("observation %d", n+1)
}

// A worker evaluates a problem, in one goroutine. Its buffers outlive the problem.
type worker struct {
	*problem
	filter     kalman.Filter
	regression kalman.Filter // for the marginal likelihood; ready once it has a series
	assembly
}

var idleWorkers = sync.Pool{New: func() any { return new(worker) }}

// worker returns one that must be released.
func (pr *problem) worker() *worker {
	w := idleWorkers.Get().(*worker)
	w.problem = pr
	w.filter.Reset(pr.data, pr.omitted)
	w.filter.Forward, w.filter.Memo = pr.forward, pr.model.Memo
	if !pr.vague {
		w.filter.Level = pr.level
	}
	return w
}

func (w *worker) release() {
	w.problem = nil
	w.filter.Reset(nil, nil)
	w.regression.Reset(nil, nil)
	idleWorkers.Put(w)
}

// start is the common beginning of the functions that take a model, a series and parameters.
func start(model *Model, y series.Series, params Params, beyond int, options []Option) (*worker, []float64, error) {
	pr, err := newProblem(model, y, beyond, options)
	if err != nil {
		return nil, nil, err
	}
	values, err := pr.model.Values(params)
	if err != nil {
		return nil, nil, err
	}
	return pr.worker(), values, nil
}

// evaluate returns the log-likelihood and its derivatives along the axes.
func (w *worker) evaluate(values []float64, axes []model.Axis, want deriv.Want) (*kalman.Result, error) {
	system, err := w.assemble(values, axes, want.Order())
	if err != nil {
		return nil, err
	}
	if err := limit.CheckMemory("the derivatives", w.filter.Memory(system, want)); err != nil {
		return nil, err
	}
	w.filter.Rough = w.filter.Rough || w.vague
	result, err := w.filter.Evaluate(w.ctx, system, want)
	if err != nil {
		return nil, w.explain(err)
	}
	if result.Terms == 0 {
		return nil, w.tooFew(result, "so none is left for the likelihood")
	}
	return result, nil
}

func (w *worker) tooFew(result *kalman.Result, so string) error {
	text := fmt.Sprintf("too few observations: the series has %d", len(numbers.Observed(w.data)))
	if len(result.Spent) > 0 {
		text += fmt.Sprintf(", the model's diffuse start takes %d", len(result.Spent))
		if len(result.Spent) == len(numbers.Observed(w.data)) && len(result.Spent) < len(w.system.Diffuse) {
			text += fmt.Sprintf(" and could take %d", len(w.system.Diffuse))
		}
	}
	if w.omitted != nil {
		text += ", some are omitted"
	}
	return fmt.Errorf("%s, %s", text, so)
}

// explain puts a failure of the recursions in the user's terms.
func (w *worker) explain(err error) error {
	if w.ctx.Err() != nil {
		return w.ctx.Err()
	}
	if start, ok := errors.AsType[*kalman.StartError](err); ok {
		name := w.model.Components[w.groupPart[start.Group]].Name
		if errors.Is(err, kalman.ErrTooDense) {
			return fmt.Errorf("%s: %w; give it a start of its own, or list its states in Diffuse", name, start.Cause)
		}
		return model.ValueError{Err: fmt.Errorf("%s is not stationary at these parameter values: F has an eigenvalue on or outside the unit circle; narrow the parameters' ranges, or list its states in Diffuse", name)}
	}
	place := ""
	if step, ok := errors.AsType[*kalman.StepError](err); ok {
		place = " at " + w.place(step.Step)
	}
	switch {
	case errors.Is(err, kalman.ErrNoVariance):
		err = fmt.Errorf("the prediction%s has variance zero, so there is no likelihood; at least one variance that reaches the observation must be positive", place)
	case errors.Is(err, kalman.ErrOverflow):
		err = fmt.Errorf("the numbers overflow%s; the model is explosive, or the series or a variance is of an extreme size", place)
	case errors.Is(err, kalman.ErrCollinear):
		err = fmt.Errorf("%w, as seen%s; drop one, or take its mean from a covariate (for a polynomial, from the time) before you compute with it", kalman.ErrCollinear, place)
	case errors.Is(err, kalman.ErrDrift):
		err = fmt.Errorf("%w%s; lower its order, or give it a larger variance", kalman.ErrDrift, place)
	case errors.Is(err, kalman.ErrGrowth):
		err = fmt.Errorf("%w%s; the model is explosive, or has no noise and a moving average that is not invertible", kalman.ErrGrowth, place)
	case errors.Is(err, kalman.ErrPrecision):
		err = fmt.Errorf("%w%s; give the model a start with ssm.Known", kalman.ErrPrecision, place)
	}
	return model.ValueError{Err: err}
}

// verifyStart checks the derivatives before a fit sets out. A start is often at a round
// value such as 0, which hides a wrong factor, so it looks a little to the side as well.
func (pr *problem) verifyStart(values []float64) error {
	if _, err := pr.verify(values); err != nil {
		return err
	}
	aside := slices.Clone(values)
	for k, i := range pr.model.Free() {
		if p := pr.model.Params[i]; p.Kind != model.VarianceKind {
			aside[i] += min(1, p.Hi-values[i]) / float64(7+k)
		}
	}
	if slices.Equal(aside, values) {
		return nil
	}
	_, err := pr.verify(aside)
	if _, wrong := errors.AsType[model.WrongDerivative](err); wrong {
		return err
	}
	return pr.ctx.Err() // the component need not be defined there
}

// newProblem binds the model to y and to that many steps beyond it.
func newProblem(public *Model, y series.Series, beyond int, options []Option) (*problem, error) {
	m := specOf(public)
	if err := errors.Join(m.Err(), y.Err()); err != nil {
		return nil, err
	}
	pr := &problem{settings: newSettings(options), model: m, public: public, y: y, data: borrow.Values(y)}
	switch {
	case y.Len() == 0:
		return nil, errors.New("the series is empty")
	case !slices.ContainsFunc(pr.data, numbers.Finite):
		return nil, fmt.Errorf("all %d values of the series are missing", y.Len())
	}
	if m.Start.Kind != model.DefaultStart {
		var err error
		if pr.x0, pr.v0, err = m.Start.Moments(m, pr.data); err != nil {
			return nil, err
		}
	} else if slices.ContainsFunc(m.Components, func(p *model.Component) bool { return p.Trend }) {
		pr.level = commonLevel(pr.data)
	}
	pr.data = append(pr.data, slices.Repeat([]float64{math.NaN()}, beyond)...)
	for _, n := range pr.omit {
		if n < 0 || n >= y.Len() {
			return nil, fmt.Errorf("ssm.Omit: there is no position %d; the series has 0 to %d", n, y.Len()-1)
		}
		if pr.omitted == nil {
			pr.omitted = make([]bool, len(pr.data))
		}
		pr.omitted[n] = true
	}
	var err error
	if pr.penalty, err = bindPenalties(m, pr.penalties); err != nil {
		return nil, err
	}
	return pr, pr.bind()
}
