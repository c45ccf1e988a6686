package ssm

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"kalmanac/internal/show/table"
	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/verdict"
	"kalmanac/stdlib/series"
)

// Information is what a series says about the parameters near some values of them.
// Standard errors and GIC rest on it. Its matrices are in θ, as [Derivatives] are.
type Information struct {
	Model        string   // in one line, with any penalty
	Names        []string // the order of the rows and columns
	LogLik       float64  // without any penalty
	Observations int      // N, the number of terms in LogLik

	// I is Σ s sᵀ / N over the scores s, and J is the negative Hessian over N. With a
	// penalty P, I is the symmetric part of Σ (s - ∇P/N) sᵀ / N, and J gains ∇²P / N.
	I, J *mat.SymDense

	Boundary []string // as in [Fitted]

	// Idle names the variances at zero and the parameters that act only through them.
	// Their rows of I and J are zero.
	Idle []string

	// Unidentified names the parameters that the data cannot tell apart: some change of
	// them leaves every term of the likelihood as it is.
	Unidentified []string

	// Maximum is whether the values are a local maximum within the bounds that a fit
	// keeps to, to 0.005 of the log-likelihood.
	Maximum bool

	Notes []string // as in [Derivatives]

	model  *model.Model
	values []float64
	held   []string // the parameters that have no open direction
	folded []string // the parameters whose scores are dependent at these values alone

	// The columns of open are the directions in θ that no bound closes, less any that the
	// others make redundant. curvature is the negative Hessian along them. Both may be nil.
	open      *mat.Dense
	curvature *mat.SymDense
}

// negligibleGain is how far below a maximum values may be and still count as one. It
// admits estimates that were copied from a printed table.
const negligibleGain = 5e-3

// InformationAt returns the information at any values of the parameters.
func InformationAt(model *Model, y series.Series, params Params, options ...Option) (*Information, error) {
	w, values, err := start(model, y, params, 0, options)
	if err != nil {
		return nil, err
	}
	defer w.release()
	d, err := w.differentiate(values)
	if err != nil {
		return nil, err
	}
	if d.Observations <= len(d.Names) {
		return nil, w.tooFew(&kalman.Result{Spent: d.Spent}, fmt.Sprintf("and the %d left are too short a series for %d parameters", d.Observations, len(d.Names)))
	}
	return w.inform(d)
}

// examine adds to a fit what follows from its derivatives.
func (w *worker) examine(f *Fitted) error {
	notes, err := w.meanNotes(f.values)
	if err != nil {
		return err
	}
	f.Derivatives.Notes = append(f.Derivatives.Notes, notes...)
	if f.Information, err = w.inform(f.Derivatives); err != nil {
		return err
	}
	f.Information.Maximum, f.Information.Boundary = f.Converged, slices.Clone(f.Boundary)
	f.Unidentified = slices.Clone(f.Information.Unidentified)
	if w.penalty != nil {
		jet, err := w.penalty(f.values, nil, 0)
		if err != nil {
			return err
		}
		f.Penalty = jet[0]
	}
	for n, omitted := range w.omitted {
		if omitted {
			f.Omitted = append(f.Omitted, n)
		}
	}
	f.comparisonHandle = verdict.NewHandle(compared{f})
	for _, m := range append([]Maximum{{f.Params, f.LogLik}}, f.Maxima...) {
		height := m.LogLik
		if w.penalty != nil || w.target == targetMarginal {
			values, err := f.model.Values(m.Params)
			if err != nil {
				return err
			}
			result, err := w.objective(values, nil, deriv.Value)
			if err != nil {
				return err
			}
			height = result.Jet[0]
		}
		f.heights = append(f.heights, height)
	}
	return nil
}

func (w *worker) inform(d *Derivatives) (*Information, error) {
	p, N := len(d.Names), float64(d.Observations)
	in := &Information{
		Names: slices.Clone(d.Names), LogLik: d.LogLik, Observations: d.Observations, I: &mat.SymDense{}, J: &mat.SymDense{},
		Model: w.title(d.model), Maximum: true, Notes: slices.Clone(d.Notes), model: d.model, values: d.values,
	}
	if p == 0 {
		return in, nil
	}
	slope, bend, err := w.penaltyInTheta(d.values)
	if err != nil {
		return nil, err
	}
	in.I, in.J = mat.NewSymDense(p, nil), mat.NewSymDense(p, nil)
	scores := d.Scores
	if w.target == targetMarginal {
		efficient, err := w.efficientScores(d.values)
		if err != nil {
			return nil, err
		}
		scores = cmp.Or(efficient, scores)
	}
	in.I.SymOuterK(1/N, scores.T())
	gradient, idle := make([]float64, p), make([]bool, p)
	for i := range p {
		gradient[i] = d.Gradient[i] - slope[i]
		for j := range i + 1 {
			in.I.SetSym(i, j, in.I.At(i, j)-(slope[i]*d.Gradient[j]+slope[j]*d.Gradient[i])/(2*N*N))
			in.J.SetSym(i, j, (bend.At(i, j)-d.Hessian.At(i, j))/N)
		}
		idle[i] = d.idle(i) && bend.At(i, i) == 0
	}
	found, err := w.identify(d, idle, bend)
	if err != nil {
		return nil, err
	}
	held := make([]bool, p)
	for i, name := range d.Names {
		held[i] = idle[i] || found.redundant[i]
		if found.involved[i] {
			in.Unidentified = append(in.Unidentified, name)
		} else if idle[i] {
			in.Idle = append(in.Idle, name)
		}
	}
	for i, folded := range found.folded {
		if folded {
			in.folded = append(in.folded, d.Names[i])
		}
	}
	if in.folded != nil {
		in.Notes = append(in.Notes, "Here the model is in effect a smaller one, as when the last AR coefficient is 0 beside noise: the scores of "+table.List(in.folded)+
			" are dependent. Bias counts one parameter fewer, and they have no sandwich errors.")
	}
	gain := in.restrict(gradient, held)
	in.Maximum = gain < negligibleGain && found.gainAtZero < negligibleGain
	return in, nil
}

// penaltyInTheta returns the gradient and Hessian of the penalty, which are zero if there is none.
func (w *worker) penaltyInTheta(values []float64) ([]float64, *mat.SymDense, error) {
	m, free := w.model, w.model.Free()
	slope, bend := make([]float64, len(free)), mat.NewSymDense(len(free), nil)
	if w.penalty == nil {
		return slope, bend, nil
	}
	axes, place := m.ThetaAxes(values)
	jet, err := w.penalty(values, axes, 2)
	if err != nil {
		return nil, nil, err
	}
	for a, i := range place {
		slope[i] = jet[deriv.First(a)]
		for b, j := range place[:a+1] {
			bend.SetSym(i, j, jet[deriv.Second(len(axes), a, b)])
		}
		if m.Params[free[i]].Kind == model.VarianceKind {
			bend.SetSym(i, i, bend.At(i, i)+slope[i]) // the logarithm's own curvature
		}
	}
	return slope, bend, nil
}
