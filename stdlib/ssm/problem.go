package ssm

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"kalmanac/internal/borrow"
	"kalmanac/internal/stats/kalman"
	"kalmanac/stdlib/series"
)

// A problem is a model bound to a series. Goroutines may share it.
type problem struct {
	settings
	model    *Model
	y        series.Series
	data     []float64 // y's values, and then a gap for each step of a forecast; never changed
	level    float64   // a constant that the likelihood does not depend on, and that is large in data
	omitted  []bool
	sources  []source
	blind    blindSteps
	x0, v0   []kalman.Entry // a start other than the default
	vague    bool           // x0 and v0 stand in for the diffuse start
	obstacle *obstacle      // set for a fit
	penalty  penalty        // nil for a maximum likelihood fit

	// vagueStates is the variance of the states that v0 stands in for, where the noise has variance 1.
	vagueStates []kalman.Entry
}

// newProblem binds the model to y and to that many steps beyond it.
func newProblem(model *Model, y series.Series, beyond int, options []Option) (*problem, error) {
	if err := errors.Join(model.Err(), y.Err()); err != nil {
		return nil, err
	}
	pr := &problem{settings: newSettings(options), model: model, y: y, data: borrow.Values(y)}
	switch {
	case y.Len() == 0:
		return nil, errors.New("the series is empty")
	case !slices.ContainsFunc(pr.data, finite):
		return nil, fmt.Errorf("all %d values of the series are missing", y.Len())
	}
	if model.start.kind != defaultStart {
		var err error
		if pr.x0, pr.v0, err = model.start.moments(model, pr.data); err != nil {
			return nil, err
		}
	} else if slices.ContainsFunc(model.parts, func(p *part) bool { return p.trend }) {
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
	if pr.penalty, err = model.bindPenalties(pr.penalties); err != nil {
		return nil, err
	}
	return pr, pr.bind()
}

// commonLevel returns the first value if all are so near it that taking it away is exact, or else 0.
func commonLevel(data []float64) float64 {
	level := data[slices.IndexFunc(data, finite)]
	if slices.ContainsFunc(data, func(v float64) bool { return math.Abs(v-level) > math.Abs(level)/2 }) {
		return 0
	}
	return level
}

func (pr *problem) timeline() timeline { return timeline{ctx: pr.ctx, y: pr.y, steps: len(pr.data)} }

func (pr *problem) bind() (err error) {
	pr.sources, pr.blind = make([]source, len(pr.model.parts)), make(blindSteps, len(pr.model.parts))
	for i, p := range pr.model.parts {
		on := pr.timeline()
		on.blind = &pr.blind[i]
		if pr.sources[i], err = p.bind(on); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return nil
}

// verify checks the derivatives that were written by hand, and returns what a result
// that rests on the model's derivatives must say.
func (pr *problem) verify(values []float64) (notes []string, err error) {
	for i, p := range pr.model.parts {
		found := p.notes
		if p.startNote != "" && pr.model.start.kind == defaultStart {
			found = append(slices.Clip(found), p.startNote)
		}
		if p.verify != nil {
			free := slices.DeleteFunc(upTo(len(p.params)), func(j int) bool {
				at := pr.model.uses[i][j]
				return pr.model.isFixed(at) || p.params[j].kind == varianceKind && values[at] == 0 // no result uses those
			})
			more, err := p.verify(pr.timeline(), pr.model.local(nil, i, values), free)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", p.name, err)
			}
			found = slices.Concat(found, more)
		}
		for _, note := range found {
			notes = append(notes, p.name+": "+note)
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
	w.filter.Forward, w.filter.Memo = pr.forward, pr.model.memo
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
	values, err := model.values(params)
	if err != nil {
		return nil, nil, err
	}
	return pr.worker(), values, nil
}

// evaluate returns the log-likelihood and its derivatives along the axes.
func (w *worker) evaluate(values []float64, axes []axis, want kalman.Want) (*kalman.Result, error) {
	system, err := w.assemble(values, axes, want.Order())
	if err != nil {
		return nil, err
	}
	if err := affordable("the derivatives", w.filter.Memory(system, want)); err != nil {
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
	text := fmt.Sprintf("too few observations: the series has %d", len(observed(w.data)))
	if len(result.Spent) > 0 {
		text += fmt.Sprintf(", the model's diffuse start takes %d", len(result.Spent))
		if len(result.Spent) == len(observed(w.data)) && len(result.Spent) < len(w.system.Diffuse) {
			text += fmt.Sprintf(" and could take %d", len(w.system.Diffuse))
		}
	}
	if w.omitted != nil {
		text += ", some are omitted"
	}
	return fmt.Errorf("%s, %s", text, so)
}

// A valueError is a failure at some parameter values, which others might not meet.
// A climb steps back from it.
type valueError struct{ error }

func (e valueError) Unwrap() error { return e.error }

// A slopeError is a derivative that cannot be had where the matrices can.
type slopeError struct{ error }

func unlessValueError(err error) error {
	if _, ok := errors.AsType[valueError](err); ok {
		return nil
	}
	return err
}

// explain puts a failure of the recursions in the user's terms.
func (w *worker) explain(err error) error {
	if w.ctx.Err() != nil {
		return w.ctx.Err()
	}
	if start, ok := errors.AsType[*kalman.StartError](err); ok {
		name := w.model.parts[w.groupPart[start.Group]].name
		if errors.Is(err, kalman.ErrTooDense) {
			return fmt.Errorf("%s: %w; give it a start of its own, or list its states in Diffuse", name, start.Cause)
		}
		return valueError{fmt.Errorf("%s is not stationary at these parameter values: F has an eigenvalue on or outside the unit circle; narrow the parameters' ranges, or list its states in Diffuse", name)}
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
	return valueError{err}
}
