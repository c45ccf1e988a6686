package ssm

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"kalmanac/stdlib/series"
)

func TestAConstantWithNoiseIsTheSampleMean(t *testing.T) {
	y := series.Nile()
	fit := must(Fit(New(Constant()), y))(t)
	mean, variance := stat.MeanVariance(y.Values(), nil)
	c := must(fit.Estimates(0.95))(t).Coefficients[0]
	wantClose(t, "the mean", c.Estimate, mean, 1e-10)
	wantClose(t, "its standard error", c.StdErr, math.Sqrt(variance/100), 1e-7)
	wantClose(t, "the forecast", must(fit.Forecast(5))(t).Mean[4], mean, 1e-10)
}

func TestAModelWithNoMeanSaysSoOnlyIfTheDataPlainlyHaveOne(t *testing.T) {
	nile, petrol := series.Nile(), series.Seatbelts("petrol")
	persistent := must(Simulate(New(AR(1)).WithoutNoise(), Params{"ar.var": 1, "ar.a1": 0.95}, 100, 1))(t).Series
	for _, c := range []struct {
		model *Model
		y     series.Series
		note  bool
	}{
		{New(AR(2)).WithoutNoise(), nile, true},
		{New(Cycle()), nile.Log(), true},
		{New(AR(1), Seasonal(12), Step("law", "1983-02")), drivers(), true},
		{New(AR(1), Constant()), nile, false},
		{New(AR(1), Formula{Name: "mean", F: "1", H: "1"}), nile, false},
		{New(AR(1), Formula{Name: "mean", Params: []Param{Real("mu")}, F: "1", H: "1", X0: "mu", V0: "0"}), nile, false},
		{New(AR(1), Regression("petrol", petrol)), petrol.WithValues(0, append(petrol.Values()[1:], 0.11)), false},
		{New(AR(1)), nile.Diff(1), false},
		{New(AR(1)), persistent, false},
	} {
		if fit := must(Fit(c.model, c.y))(t); strings.Contains(fit.String(), "add ssm.Constant()") != c.note {
			t.Errorf("want a note: %v\n%v", c.note, fit)
		}
	}
}
