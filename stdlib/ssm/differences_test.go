package ssm

import (
	"math"
	"testing"

	"kalmanac/stdlib/series"
)

func TestCentralDifferencesCloseInAsTheSquareOfTheStep(t *testing.T) {
	model, y := New(Trend(2), Seasonal(12), AR(1)), series.Airline().Log()
	params := Params{"trend.var": 1e-6, "seasonal.var": 5e-5, "ar.var": 8e-4, "ar.a1": 0.6, "noise.var": 1e-4}
	coarse, fine := must(CentralDifferences(model, y, params, 2e-2))(t), must(CentralDifferences(model, y, params, 1e-2))(t)
	wantClose(t, "the gradient's gain", coarse.GradientError/fine.GradientError, 4, 0.04)
	wantClose(t, "the Hessian's gain", coarse.HessianError/fine.HessianError, 4, 0.04)
	if fine.Likelihoods != 2*5*5+1 || !(fine.HessianError < 1e-2) {
		t.Errorf("got\n%v", fine)
	}
}

func TestCentralDifferencesAtBounds(t *testing.T) {
	params := Params{"trend.var": 0, "ar.var": 1500, "ar.a1": 0.9999, "noise.var": 15000}
	d := must(CentralDifferences(New(Trend(1), AR(1)), series.Nile(), params, 0))(t)
	if d.Steps[0] != 0 || d.Gradient[0] != 0 || !(d.Steps[2] < 1e-4) || !(math.Abs(d.Gradient[2]/d.Exact.Gradient[2]-1) < 1e-4) {
		t.Errorf("with the steps %v, got\n%v", d.Steps, d)
	}
	wantMention(t, second(CentralDifferences(New(Trend(1), AR(1)), series.Nile(), params, -1)), "step")
}
