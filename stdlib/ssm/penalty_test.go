package ssm

import (
	"maps"
	"math"
	"testing"

	"kalmanac/stdlib/series"
)

func TestAPenalisedFitMaximisesTheLikelihoodLessThePenalty(t *testing.T) {
	model, y := New(Trend(1), AR(2)), series.Nile()
	ridge := Ridge(Params{"ar.a1": 0, "ar.a2": 0.1, "trend.var": 1000})
	objective := func(p Params) float64 {
		off := math.Log(p["trend.var"] / 1000)
		return must(LogLik(model, y, p))(t) - 3*(p["ar.a1"]*p["ar.a1"]+(p["ar.a2"]-0.1)*(p["ar.a2"]-0.1)+off*off)/2
	}
	fit := must(Fit(model, y, Penalize(ridge, 3)))(t)
	wantClose(t, "LogLik less Penalty", fit.LogLik-fit.Penalty, objective(fit.Params), 1e-10)
	for name, v := range fit.Params {
		for _, by := range []float64{0.999, 1.001} {
			moved := maps.Clone(fit.Params)
			if moved[name] = v * by; objective(moved) > objective(fit.Params) {
				t.Errorf("%s times %g is better than the fit\n%v", name, by, fit)
			}
		}
	}

	written := must(Fit(model, y,
		Penalize(PenaltyFormula("(ar.a1^2 + (ar.a2 - 0.1)^2)/2"), 3), Penalize(PenaltyFormula("log(trend.var/1.e3)^2"), 1.5)))(t)
	wantClose(t, "the penalty as formulas", written.Penalty, fit.Penalty, 1e-7)
	for i := range fit.Information.Names {
		for j := range i + 1 {
			wantClose(t, "J", written.Information.J.At(i, j), fit.Information.J.At(i, j), 1e-6)
		}
	}
	if again := must(fit.Refit(y, From(fit.Params)))(t); again.Name() != fit.Name() || math.Abs(again.Penalty-fit.Penalty) > 1e-7 {
		t.Errorf("a refit lost the penalty:\n%v", again)
	}
}

func TestWeightZeroIsThePlainFit(t *testing.T) {
	model, y := New(Trend(1), AR(1)), series.Nile()
	plain, zero := must(Fit(model, y))(t), must(Fit(model, y, Penalize(Ridge(Params{"ar.a1": 0, "noise.var": 1}), 0)))(t)
	if !maps.Equal(plain.Params, zero.Params) || plain.String() != zero.String() {
		t.Errorf("got\n%v\nwant\n%v", zero, plain)
	}
}

func TestFaultyPenalties(t *testing.T) {
	good := Ridge(Params{"trend.var": 1})
	for want, option := range map[string]Option{
		`did you mean "trend.var"`: Penalize(Ridge(Params{"trend.vra": 1}), 0),
		"must be positive":         Penalize(Ridge(Params{"trend.var": 0}), 1),
		"names no parameter":       Penalize(Ridge(nil), 1),
		"there is no penalty":      Penalize(Penalty{}, 1),
		"but is -1":                Penalize(good, -1),
		"but is NaN":               Penalize(good, math.NaN()),
		`parameter "ar.a1"`:        Penalize(PenaltyFormula("ar.a1^2"), 1),
		"log(trend.var":            Penalize(PenaltyFormula("log(trend.var"), 1),
		"one expression":           Penalize(PenaltyFormula("trend.var, noise.var"), 1),
		"by their full names":      Penalize(PenaltyFormula("n*trend.var"), 1),
		"penalty or one of its":    Penalize(PenaltyFormula("log(-trend.var)"), 1),
	} {
		wantMention(t, second(Fit(New(Trend(1)), series.Nile(), option)), want)
	}
}
