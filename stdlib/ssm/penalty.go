package ssm

import "kalmanac/internal/stats/penalty"

// A Penalty is a function of the parameters that a fit takes from the log-likelihood, such
// as the negative log of a prior density. Make one with [Ridge], [WeakPrior] or
// [PenaltyFormula], and apply it with [Penalize].
type Penalty struct{ defined penalty.Penalty }

// String describes the penalty in a few words.
func (p Penalty) String() string { return p.defined.Label }

// Penalize makes [Fit] maximise the log-likelihood less weight times the penalty. The
// fit's LogLik carries no penalty, and its GIC has the Bias of a penalised fit. At weight 0
// it is the plain fit. Several penalties add up.
func Penalize(penalty Penalty, weight float64) Option {
	return penalty.option(weight)
}

// Ridge returns the penalty Σ (θ - θ₀)²/2 over the parameters that centre names, where θ₀ is
// the θ of the value given. So Ridge(Params{"ar.a2": 0}) shrinks a coefficient to zero, and
// a variance is shrunk in its logarithm. A weight w makes it a normal prior of variance 1/w.
func Ridge(centre Params) Penalty { return Penalty{penalty.Ridge(centre)} }

// PenaltyFormula returns the penalty written as one expression in the natural values of the
// parameters, such as "log(trend.var/noise.var)^2". The language is that of a [Formula],
// and the derivatives are exact.
func PenaltyFormula(text string) Penalty { return Penalty{penalty.Formula(text)} }

// WeakPrior returns a penalty that keeps every bounded parameter off the ends of its range,
// for any model. It is -Σ log(1 - u²), where u is a parameter's place in its range, from -1 to
// 1, or a partial autocorrelation of an AR or MA part. It leaves variances alone.
//
// At weight 1 it is the prior Beta(2, 2) on each range.
func WeakPrior() Penalty { return Penalty{penalty.WeakPrior()} }

func (p Penalty) option(weight float64) Option {
	return Option{func(s *settings) {
		s.Penalties = append(s.Penalties, penalty.Weighted{Penalty: p.defined, Weight: weight})
	}}
}
