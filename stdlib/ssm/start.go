package ssm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"kalmanac/internal/stats/kalman"
)

// A Start is the distribution of the state at time 0. The zero Start is the default:
// exact diffuse for non-stationary states, and stationary for the rest.
type Start struct {
	kind  startKind
	x0    []float64
	v0    [][]float64
	count int
}

type startKind int

const (
	defaultStart startKind = iota
	knownStart
	firstStart
)

// Known returns the start with mean x0 and variance V0 at time 0, one step before the
// first observation. The states are in the order of the components.
func Known(x0 []float64, V0 [][]float64) Start {
	s := Start{kind: knownStart, x0: slices.Clone(x0)}
	for _, row := range V0 {
		s.v0 = append(s.v0, slices.Clone(row))
	}
	return s
}

// FirstObservations returns the start behind Kitagawa's tables, taken from the first k
// values of the series. Trend states start at their mean μ, seasonal state j at
// y(period+1-j) - μ, and the others at 0; all have the variance of those k values.
func FirstObservations(k int) Start { return Start{kind: firstStart, count: k} }

// String describes the start in a few words.
func (s Start) String() string {
	switch s.kind {
	case knownStart:
		return "known mean and variance"
	case firstStart:
		return fmt.Sprintf("from the first %d observations", s.count)
	}
	return "exact diffuse and stationary"
}

// fits reports a start that the model cannot have.
func (s Start) fits(m *Model) error {
	if s.kind == firstStart && s.count < 2 {
		return fmt.Errorf("FirstObservations(%d): a variance needs at least 2 observations", s.count)
	}
	if s.kind != knownStart {
		return nil
	}
	if len(s.x0) != m.states || len(s.v0) != m.states {
		return fmt.Errorf("ssm.Known: the model has %d states, but x0 has %d values and V0 has %d rows", m.states, len(s.x0), len(s.v0))
	}
	for i, row := range s.v0 {
		if len(row) != m.states {
			return fmt.Errorf("ssm.Known: the model has %d states, but V0[%d] has %d values", m.states, i, len(row))
		}
		if !finite(s.x0[i]) {
			return fmt.Errorf("ssm.Known: x0[%d] is %v", i, s.x0[i])
		}
	}
	if err := checkVariance("V0", s.v0); err != nil {
		return fmt.Errorf("ssm.Known: %w", err)
	}
	return nil
}

// checkVariance reports a square matrix that is no variance.
func checkVariance(name string, v [][]float64) error {
	return checkVarianceAs(name, func(i, j int) string { return fmt.Sprintf("%s[%d][%d]", name, i, j) }, v)
}

// checkVarianceAs is checkVariance with the caller's words for an entry.
func checkVarianceAs(name string, at func(i, j int) string, v [][]float64) error {
	for i, row := range v {
		if j := slices.IndexFunc(row, func(x float64) bool { return !finite(x) }); j >= 0 {
			return fmt.Errorf("%s is %v", at(i, j), row[j])
		}
		if row[i] < 0 {
			return fmt.Errorf("%s is %g, but a variance cannot be negative", at(i, i), row[i])
		}
	}
	const rounding = 1e-10
	var correlation *mat.SymDense
	for i, row := range v {
		for j, x := range row[:i] {
			scale := math.Sqrt(row[i]) * math.Sqrt(v[j][j])
			switch {
			case math.Abs(x-v[j][i]) > rounding*scale:
				return fmt.Errorf("%s is not symmetric: %s is %g and %s is %g", name, at(i, j), x, at(j, i), v[j][i])
			case math.Abs(x) > (1+rounding)*scale:
				return fmt.Errorf("%s is not positive semidefinite: %s makes a correlation above 1", name, at(i, j))
			case x != 0:
				if correlation == nil {
					correlation = mat.NewSymDense(len(v), nil)
				}
				correlation.SetSym(i, j, x/scale)
			}
		}
	}
	if correlation == nil {
		return nil
	}
	for i := range v {
		correlation.SetSym(i, i, 1+rounding)
	}
	if !new(mat.Cholesky).Factorize(correlation) {
		return fmt.Errorf("%s is not positive semidefinite: it gives some combination a negative variance", name)
	}
	return nil
}

// moments returns the entries of a start other than the default.
func (s Start) moments(m *Model, y []float64) (x0, V0 []kalman.Entry, err error) {
	means := s.x0
	if s.kind == firstStart {
		mean, variance, err := s.firstMoments(y)
		if err != nil {
			return nil, nil, err
		}
		means = make([]float64, m.states)
		rest := means
		for _, p := range m.parts {
			if p.fromFirst != nil {
				p.fromFirst(rest[:p.states], y, mean)
			}
			rest = rest[p.states:]
		}
		for i := range m.states {
			V0 = append(V0, entry(i, i, variance))
		}
	}
	for i, mean := range means {
		x0 = append(x0, entry(i, 0, mean))
	}
	for i, row := range s.v0 {
		for j := range row {
			if v := s.v0[max(i, j)][min(i, j)]; v != 0 {
				V0 = append(V0, entry(i, j, v))
			}
		}
	}
	return x0, V0, nil
}

func (s Start) firstMoments(y []float64) (mean, variance float64, err error) {
	if s.count > len(y) {
		return 0, 0, fmt.Errorf("FirstObservations(%d): the series is too short, with %d values", s.count, len(y))
	}
	seen := observed(y[:s.count])
	if len(seen) < 2 {
		return 0, 0, fmt.Errorf("FirstObservations(%d): all but %d of those values are missing, and a variance needs 2", s.count, len(seen))
	}
	for _, v := range seen {
		mean += v
	}
	mean /= float64(len(seen))
	for _, v := range seen {
		variance += (v - mean) * (v - mean)
	}
	return mean, variance / float64(len(seen)), nil
}

// observed returns the values that are not missing.
func observed(y []float64) []float64 { return slices.DeleteFunc(slices.Clone(y), math.IsNaN) }
