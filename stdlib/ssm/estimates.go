package ssm

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"kalmanac/internal/stats/estimate"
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
	inner := f.inner.Estimates(level)
	if err := inner.AddIntervalsAtBounds(); err != nil {
		return nil, err
	}
	return f.estimatesOf(inner), nil
}

func (f *Fitted) estimatesOf(inner *estimate.Estimates) *Estimates {
	e := &Estimates{Level: inner.Level, Covariance: inner.Covariance, Sandwich: inner.Sandwich, fit: f}
	for _, row := range inner.Rows {
		e.Rows = append(e.Rows, Estimate{row.Name, row.Value, Uncertainty(row.Classical), Uncertainty(row.Sandwich), row.Note})
	}
	e.Coefficients, e.failure = f.coefficients()
	return e
}

func checkLevel(level float64) error {
	if !(level > 0 && level < 1) {
		return fmt.Errorf("the level of an interval must lie between 0 and 1, as 0.95 does, and is %g", level)
	}
	return nil
}
