package ssm

import "kalmanac/internal/stats/model"

// A Start is the distribution of the state at time 0. The zero Start is the default:
// exact diffuse for non-stationary states, and stationary for the rest.
type Start struct{ spec model.Start }

// Known returns the start with mean x0 and variance V0 at time 0, one step before the
// first observation. The states are in the order of the components.
func Known(x0 []float64, V0 [][]float64) Start { return Start{model.Known(x0, V0)} }

// FirstObservations returns the start behind Kitagawa's tables, taken from the first k
// values of the series. Trend states start at their mean μ, seasonal state j at
// y(period+1-j) - μ, and the others at 0; all have the variance of those k values.
func FirstObservations(k int) Start { return Start{model.FirstObservations(k)} }

// String describes the start in a few words.
func (s Start) String() string { return s.spec.String() }
