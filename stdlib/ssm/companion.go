package ssm

import (
	"fmt"
	"slices"
)

// The paper's three components. Each is a difference equation
// z(n) = Σ a(j) z(n-j) + v(n), whose states are z(n), z(n-1), ….

const (
	maxTrendOrder = 6
	maxLags       = 60
)

// Trend returns a trend whose k-th difference is white noise of variance "trend.var":
// a random walk for k = 1, and a smooth curve for k = 2. It starts diffuse.
func Trend(k int) Component {
	return builtin(func() (*part, error) {
		if k < 1 || k > maxTrendOrder {
			return nil, fmt.Errorf("Trend(%d): the order must be from 1 to %d", k, maxTrendOrder)
		}
		a, binomial := make([]float64, k), -1.0
		for j := range a {
			binomial = -binomial * float64(k-j) / float64(j+1)
			a[j] = binomial
		}
		p := fixedCompanion("trend", fmt.Sprintf("Trend(%d)", k), a)
		p.trend = true
		p.fromFirst = func(x0, _ []float64, mean float64) {
			for i := range x0 {
				x0[i] = mean
			}
		}
		return p, nil
	})
}

// Seasonal returns a pattern whose sum over any period is white noise of variance
// "seasonal.var". It starts diffuse.
func Seasonal(period int) Component {
	return builtin(func() (*part, error) {
		if period < 2 || period > maxStates {
			return nil, fmt.Errorf("Seasonal(%d): the period must be from 2 to the limit of %d", period, maxStates)
		}
		p := fixedCompanion("seasonal", fmt.Sprintf("Seasonal(%d)", period), slices.Repeat([]float64{-1}, period-1))
		p.seasonal, p.wholePattern = true, true
		p.fromFirst = func(x0, y []float64, mean float64) {
			for i := range x0 {
				if n := period - 1 - i; n < len(y) && finite(y[n]) {
					x0[i] = y[n] - mean
				}
			}
		}
		return p, nil
	})
}

// AR returns the stationary autoregression z(n) = Σ a(j) z(n-j) + v(n) of order k, with
// the parameters "ar.var" and "ar.a1" to "ar.ak".
func AR(k int) Component {
	return builtin(func() (*part, error) {
		if k < 1 || k > maxLags {
			return nil, fmt.Errorf("AR(%d): the order must be from 1 to the limit of %d", k, maxLags)
		}
		p := &part{name: "ar", label: fmt.Sprintf("AR(%d)", k), params: []Param{Variance("var")}, states: k, shocks: 1}
		p.addLags("a", k, false)
		p.bind = timeless(func(p []float64, d derivative, out *block) error {
			companion(p[0], p[1:], d, out)
			if d.j < 0 && d.i > 0 {
				out.F = append(out.F, entry(0, d.i-1, 1))
			}
			return nil
		})
		return p, nil
	})
}

func fixedCompanion(name, label string, a []float64) *part {
	return &part{
		name: name, label: label, params: []Param{Variance("var")}, states: len(a), shocks: 1, diffuse: upTo(len(a)),
		bind: timeless(func(p []float64, d derivative, out *block) error {
			companion(p[0], a, d, out)
			return nil
		}),
	}
}

// companion writes the matrices of the difference equation, or their derivative in its
// variance, which is parameter 0.
func companion(variance float64, a []float64, d derivative, out *block) {
	switch d {
	case undifferentiated:
		for j, aj := range a {
			out.F = append(out.F, entry(0, j, aj))
		}
		for j := 1; j < len(a); j++ {
			out.F = append(out.F, entry(j, j-1, 1))
		}
		out.G, out.H = append(out.G, entry(0, 0, 1)), append(out.H, entry(0, 0, 1))
		out.Q = append(out.Q, entry(0, 0, variance))
	case first(0):
		out.Q = append(out.Q, entry(0, 0, 1))
	}
}
