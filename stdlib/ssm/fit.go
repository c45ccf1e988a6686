package ssm

import (
	"errors"
	"slices"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/optimize"
	"kalmanac/stdlib/series"
)

// Fitted is a model with the parameters that maximise its likelihood on a series.
type Fitted struct {
	Params Params // every parameter, the fixed and the shared ones too
	LogLik float64

	// Penalty is the weighted penalty at Params, if [Penalize] gave one. LogLik is without it.
	Penalty float64

	// Converged is whether the gradient is zero at Params and no direction curves upward.
	// Stop says in words why the climb ended.
	Converged bool
	Stop      string

	// Boundary names the parameters that ended on a bound: variances at exactly zero, which
	// is an ordinary result, and others at an end of their range. An AR or MA coefficient
	// is named when the partial autocorrelation at its lag is ±0.9999.
	Boundary []string

	// Unidentified names the parameters that the data cannot tell apart, as the variances
	// of two identical components. They have no standard errors, and gic.Of refuses the fit.
	Unidentified []string

	// Omitted are the positions given to [Omit], in order.
	Omitted []int

	// Maxima are the other local maxima that a global search met, highest first.
	Maxima []Maximum

	// Derivatives are those of the log-likelihood at Params, or those of the marginal one if
	// the fit maximised it.
	Derivatives *Derivatives
	Information *Information

	model    *model.Model
	public   *Model // the same
	y        series.Series
	values   []float64
	settings settings  // those it was fitted with
	heights  []float64 // of the maximised function, at the fit and at each of Maxima
	outdated bool      // it was saved before fits maximised the marginal likelihood, and needs that

	comparisonHandle
}

// A Maximum is a local maximum of the likelihood.
type Maximum struct {
	Params Params
	LogLik float64
}

var stopWords = map[optimize.Stop]string{
	optimize.Converged: "the gradient is zero and no direction curves upward",
	optimize.Stalled:   "no step improves the fit, though the gradient is not zero; the maximum may be on a kink, or at the edge of where the model is defined",
	optimize.Exhausted: "the fit was still improving at the limit of steps",
}

// Fit searches for the global maximum of the likelihood, on all cores. Its answer is the
// same on every run. With [From] it climbs once from the given values instead.
//
// A climb takes quasi-Newton steps on the exact gradient and finishes on the exact
// Hessian. It keeps AR parts stationary and MA parts invertible.
//
// Where a parameter acts on a diffuse state, as the width of a gradual onset does, [LogLik]
// would pull its estimate, and Fit maximises the marginal likelihood instead.
func Fit(model *Model, y series.Series, options ...Option) (*Fitted, error) {
	pr, err := newProblem(model, y, 0, options)
	if err != nil {
		return nil, err
	}
	return pr.fit()
}

func (pr *problem) fit() (*Fitted, error) {
	given, err := pr.model.Partial(pr.from)
	if err != nil {
		return nil, err
	}
	pr.obstacle = new(obstacle)
	w := pr.worker()
	defer w.release()
	free := pr.model.Free()
	if len(free) == 0 {
		return w.fitted([]peak{{values: given}})
	}
	scales, err := w.survey(given)
	if err != nil {
		return nil, err
	}
	if err := w.verifyStart(scales.defaults); err != nil {
		return nil, err
	}
	if pr.target == targetByModel {
		pr.target = w.targetAt(scales.defaults)
	}
	s := surface{w, newCoordinates(pr.model, free, scales.defaults, scales.units), scales}
	peaks, err := s.peaks()
	if err == nil {
		peaks[0], err = s.sharpen(peaks[0])
	}
	if err != nil {
		return nil, err
	}
	return w.fitted(peaks)
}

// peaks returns the end of the one climb, or the maxima that the search finds, highest first.
func (s surface) peaks() ([]peak, error) {
	if peaks, err := s.peaksByStandIn(); peaks != nil || err != nil {
		return peaks, err
	}
	if s.from == nil {
		return s.searchAll()
	}
	top, err := s.climbFrom(s.defaults)
	return []peak{top}, err
}

// climbFrom makes one whole climb.
func (s surface) climbFrom(values []float64) (peak, error) {
	q, err := s.begin(s.point(values))
	if q == nil && err == nil { // say why there is no likelihood
		if _, err = s.objective(values, s.axes, deriv.Gradient); err == nil {
			err = errors.New("the fit cannot start at these values: they are outside the bounds that it keeps to")
		}
	}
	if err != nil {
		return peak{}, err
	}
	return s.finish(q)
}

// fitted returns the result for the first of the peaks.
func (w *worker) fitted(peaks []peak) (*Fitted, error) {
	top, m := peaks[0], w.model
	d, err := w.differentiate(top.values)
	if err != nil {
		return nil, err
	}
	if met := w.obstacle.text; met != "" && (w.from == nil || top.stop != optimize.Converged) {
		d.Notes = append(d.Notes, "The fit could not go everywhere, and may have missed a higher maximum: "+met+".")
	}
	f := &Fitted{
		Params: m.Named(top.values), LogLik: d.LogLik, Converged: top.stop == optimize.Converged, Stop: stopWords[top.stop],
		Derivatives: d, model: m, public: w.public, y: w.y, values: top.values, settings: w.settings,
	}
	for _, i := range top.atBound {
		if p := m.Params[i]; p.Kind == model.VarianceKind || !d.idle(slices.Index(d.Names, p.Name)) {
			f.Boundary = append(f.Boundary, p.Name)
		}
	}
	for _, other := range peaks[1:] {
		result, err := w.evaluate(other.values, nil, deriv.Value)
		if err == nil {
			f.Maxima = append(f.Maxima, Maximum{m.Named(other.values), result.Jet[0]})
		} else if model.UnlessValueError(err) != nil { // a peak of a stand-in may have no exact likelihood
			return nil, err
		}
	}
	if err := w.examine(f); err != nil {
		return nil, err
	}
	return f, nil
}

// Model returns the model that was fitted.
func (f *Fitted) Model() *Model {
	if f == nil {
		return nil
	}
	return f.public
}

// Series returns the series that the model was fitted to.
func (f *Fitted) Series() series.Series {
	if f == nil {
		return series.Series{}
	}
	return f.y
}

var errNoFit = errors.New("there is no fit; make one with ssm.Fit, and look at its error")

// withFit calls one of the functions that take a model, a series and parameters.
func withFit[T any](f *Fitted, call func(*Model, series.Series, Params, ...Option) (T, error), options []Option) (result T, err error) {
	if f.Model() == nil {
		return result, errNoFit
	}
	return call(f.public, f.y, f.model.Named(f.values), append([]Option{Omit(f.settings.omit...)}, options...)...)
}

// Filter is [Filter] at the fitted parameters.
func (f *Fitted) Filter(options ...Option) (*Filtered, error) { return withFit(f, Filter, options) }

// Smooth is [Smooth] at the fitted parameters.
func (f *Fitted) Smooth(options ...Option) (*Smoothed, error) { return withFit(f, Smooth, options) }

// Forecast is [Forecast] at the fitted parameters.
func (f *Fitted) Forecast(h int, options ...Option) (Band, error) {
	return withFit(f, func(m *Model, y series.Series, p Params, options ...Option) (Band, error) {
		return Forecast(m, y, p, h, options...)
	}, options)
}
