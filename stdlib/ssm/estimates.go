package ssm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
)

// Estimates are the fitted parameters with their standard errors and intervals, all in
// natural units. Where a parameter has none, they are NaN and its Note says why.
type Estimates struct {
	Level float64
	Rows  []Estimate

	// Covariance is J⁻¹/N, which holds if the model is true. Sandwich is J⁻¹ I J⁻¹/N, which
	// also holds if the errors are not Gaussian. Both are in the order of Rows.
	Covariance, Sandwich *mat.SymDense

	// Coefficients are the constant effects, such as those of regressions. Their standard errors
	// take the parameters as known.
	Coefficients []Coefficient

	fit     *Fitted
	failure error // why there are no Coefficients
}

// An Estimate is one fitted parameter.
type Estimate struct {
	Name                string
	Value               float64
	Classical, Sandwich Uncertainty
	Note                string
}

// An Uncertainty is a standard error with a confidence interval. The interval is symmetric
// in the logarithm of a variance and the logit of a bounded parameter, so it stays in range.
type Uncertainty struct{ StdErr, Lower, Upper float64 }

// Estimates returns the standard errors, and the intervals of a level such as 0.95.
// They take the parameters at a bound as known. In a fit of the marginal likelihood, one at an
// end of its range still has a classical interval, from its profile.
func (f *Fitted) Estimates(level float64) (*Estimates, error) {
	if f.Model() == nil {
		return nil, errNoFit
	}
	if err := checkLevel(level); err != nil {
		return nil, err
	}
	e := f.parameterEstimates(level)
	e.Coefficients, e.failure = f.coefficients()
	return e, e.addIntervalsAtBounds()
}

// addIntervalsAtBounds gives a likelihood-ratio interval to each bounded parameter of a marginal
// fit that is at an end of its range. An onset that looks abrupt puts its width there, and the
// question is then how wide it could be.
func (e *Estimates) addIntervalsAtBounds() error {
	f := e.fit
	for i, row := range e.Rows {
		param := f.model.Params[f.model.Index[row.Name]]
		if f.settings.target != targetMarginal || !f.Converged || param.Kind != model.BetweenKind || row.Note != atItsBound {
			continue
		}
		p, err := f.profiler(context.Background(), row.Name)
		if err != nil {
			return err
		}
		end, err := p.end(math.Copysign(1, param.Middle()-row.Value), e.deviations()*e.deviations()/2)
		if err != nil {
			return err
		}
		e.Rows[i].Classical.Lower, e.Rows[i].Classical.Upper = min(row.Value, end), max(row.Value, end)
	}
	return nil
}

const atItsBound = "at its bound"

func (f *Fitted) parameterEstimates(level float64) *Estimates {
	in, m := f.Information, f.model
	e := &Estimates{Level: level, Covariance: &mat.SymDense{}, Sandwich: &mat.SymDense{}, fit: f}
	if len(in.Names) == 0 {
		return e
	}
	classical, sandwich := in.covariances()
	units := make([]float64, len(in.Names))
	for at, i := range m.Free() {
		row := Estimate{Name: m.Params[i].Name, Value: f.values[i]}
		row.Note = in.excuse(row.Name, classical != nil)
		if units[at] = m.ThetaUnit(i, f.values); row.Note != "" {
			units[at] = math.NaN()
		}
		e.Rows = append(e.Rows, row)
	}
	if classical == nil {
		classical = mat.NewSymDense(len(units), nil)
		sandwich = classical
	}
	robust := slices.Clone(units)
	for _, name := range in.folded {
		robust[slices.Index(in.Names, name)] = math.NaN()
	}
	e.Covariance, e.Sandwich = numbers.Scaled(classical, units), numbers.Scaled(sandwich, robust)
	z := e.deviations()
	for at, i := range m.Free() {
		row := &e.Rows[at]
		row.Classical = uncertainty(m.Params[i], row.Value, units[at]*math.Sqrt(classical.At(at, at)), z)
		row.Sandwich = uncertainty(m.Params[i], row.Value, robust[at]*math.Sqrt(sandwich.At(at, at)), z)
	}
	return e
}

// deviations returns how many standard errors an interval reaches on each side.
func (e *Estimates) deviations() float64 { return -distuv.UnitNormal.Quantile((1 - e.Level) / 2) }

func checkLevel(level float64) error {
	if !(level > 0 && level < 1) {
		return fmt.Errorf("the level of an interval must lie between 0 and 1, as 0.95 does, and is %g", level)
	}
	return nil
}

// covariances returns both in θ, or nil where the curvature gives none.
func (in *Information) covariances() (classical, sandwich *mat.SymDense) {
	if in.open == nil {
		return nil, nil
	}
	along := numbers.Inverse(in.curvature)
	if along == nil {
		return nil, nil
	}
	classical = numbers.Project(along, in.open)
	sandwich = numbers.Project(in.I, classical)
	sandwich.ScaleSym(float64(in.Observations), sandwich)
	return classical, sandwich
}

// excuse says why a parameter has no standard error, or is empty if it has one.
func (in *Information) excuse(name string, curved bool) string {
	switch {
	case slices.Contains(in.Unidentified, name):
		return "not identified"
	case slices.Contains(in.Boundary, name) && slices.Contains(in.Idle, name):
		return "at zero"
	case slices.Contains(in.Idle, name):
		return "no effect"
	case slices.Contains(in.Boundary, name):
		return atItsBound
	case !in.Maximum:
		return "not converged"
	case !curved:
		return "flat likelihood"
	case numbers.Largest(in.open.RawRowView(slices.Index(in.Names, name))) == 0:
		return "held by a bound"
	}
	return ""
}

func uncertainty(p model.Param, value, stdErr, z float64) Uncertainty {
	end := func(by float64) float64 {
		switch p.Kind {
		case model.VarianceKind:
			return value * math.Exp(by/value)
		case model.BetweenKind:
			below, above := value-p.Lo, p.Hi-value
			return p.Lo + (p.Hi-p.Lo)/(1+above/below*math.Exp(-by/below-by/above))
		}
		return value + by
	}
	return Uncertainty{stdErr, end(-z * stdErr), end(z * stdErr)}
}
