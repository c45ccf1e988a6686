package ssm

import (
	"math"
	"testing"
)

func TestTheSearchReachesTheReferenceMaxima(t *testing.T) {
	for _, c := range readReference[[]referenceCase](t, "maxima.json") {
		model, _ := c.model(t)
		fit := must(Fit(model, c.series(t)))(t)
		if !fit.Converged || fit.LogLik < c.LogLik-2e-3 {
			t.Errorf("%s: reached %.4f because %s; want %.4f", c.Name, fit.LogLik, fit.Stop, c.LogLik)
		}
		for name, want := range c.Params {
			if got := fit.Params[name]; math.Abs(got/want-1) > 1e-4 {
				t.Errorf("%s: %s = %g, want %g", c.Name, name, got, want)
			}
		}
	}
}
