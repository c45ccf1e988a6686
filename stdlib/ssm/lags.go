package ssm

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// maxPartial bounds the partial autocorrelations in a fit.
const maxPartial = 0.9999

// A lagGroup is a run of a component's parameters that are the coefficients of a lag
// polynomial, whose roots must lie outside the unit circle.
type lagGroup struct {
	from, count int
	moving      bool // the polynomial is 1 + Σ b(j) Lʲ, and not 1 - Σ a(j) Lʲ
}

// addLags declares the parameters prefix1 to prefixk as a lagGroup.
func (p *part) addLags(prefix string, k int, moving bool) {
	if k > 0 {
		p.lags = append(p.lags, lagGroup{len(p.params), k, moving})
	}
	for j := 1; j <= k; j++ {
		p.params = append(p.params, Real(prefix+strconv.Itoa(j)))
	}
}

func (g lagGroup) sign() float64 {
	if g.moving {
		return -1
	}
	return 1
}

// partials returns the partial autocorrelations of the group, among the values p of its
// component. Below one that is not inside (-1, 1) they are left zero.
func (g lagGroup) partials(p []float64) []float64 {
	a := slices.Clone(g.of(p))
	for j := range a {
		a[j] *= g.sign()
	}
	for k := len(a) - 1; k > 0; k-- {
		last := a[k]
		if !(math.Abs(last) < 1) {
			clear(a[:k])
			break
		}
		for i, j := 0, k-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = (a[i]+last*a[j])/(1-last*last), (a[j]+last*a[i])/(1-last*last)
		}
	}
	return a
}

// coefficients is the inverse of partials, by Levinson's recursion. a may be partials itself.
func (g lagGroup) coefficients(a, partials []float64) {
	for k, last := range partials {
		for i, j := 0, k-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]-last*a[j], a[j]-last*a[i]
		}
		a[k] = last
	}
	for j := range a {
		a[j] *= g.sign()
	}
}

// admitLags reports autoregressive values that are not stationary. A moving average has
// a likelihood whatever its roots, so only a fit keeps it invertible.
func (p *part) admitLags(values []float64) error {
	for _, g := range p.lags {
		for j, partial := range g.partials(values) {
			if !g.moving && !(math.Abs(partial) < 1-1e-12) {
				return fmt.Errorf("%s: the coefficients %v are not stationary: their partial autocorrelation at lag %d is %.6g, and must lie strictly between -1 and 1",
					p.name, g.of(values), j+1, partial)
			}
		}
	}
	return nil
}

func (g lagGroup) of(values []float64) []float64 { return values[g.from:][:g.count] }

// difference returns the derivative of the coefficients in the distinct partial autocorrelations listed.
func (g lagGroup) difference(partials []float64, in ...int) []float64 {
	at := slices.Clone(partials)
	if len(in) == 0 {
		g.coefficients(at, at)
		return at
	}
	at[in[0]] = 1
	high := g.difference(at, in[1:]...)
	at[in[0]] = 0
	for i, low := range g.difference(at, in[1:]...) {
		high[i] -= low
	}
	return high
}

// crowded is the lagGain from which rounding begins to show.
const crowded = 100

// lagGain returns the largest variance of an AR part over that of its disturbance.
func (m *Model) lagGain(values []float64) (most float64) {
	for i, p := range m.parts {
		for _, g := range p.lags {
			gain := 1.0
			for _, partial := range g.partials(m.local(nil, i, values)) {
				gain /= 1 - partial*partial
			}
			if !g.moving {
				most = max(most, gain)
			}
		}
	}
	return most
}
