package ssm

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"kalmanac/internal/show/table"
	"kalmanac/stdlib/chart"
	"kalmanac/stdlib/series"
)

func airlineWithAGap() (*Model, series.Series, Params) {
	y := series.Airline().Log()
	values := y.Values()
	values[40], values[41] = math.NaN(), math.NaN()
	return New(Trend(2), Seasonal(12)), y.WithValues(0, values), Params{"trend.var": 1e-4, "seasonal.var": 7e-5, "noise.var": 4e-4}
}

// wantTexts checks that a picture has the texts, in their order.
func wantTexts(t *testing.T, c *chart.Chart, texts ...string) {
	t.Helper()
	svg, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	rest := string(svg)
	for _, text := range texts {
		var found bool
		if _, rest, found = strings.Cut(rest, ">"+text+"<"); !found {
			t.Fatalf("%v lacks %q of %q", c, text, texts)
		}
	}
}

func wantColumn(t *testing.T, path, name, start string, want []float64) {
	t.Helper()
	got := must(series.Read(path, series.Column(name)))(t)
	if got.Label(0) != start || !slices.EqualFunc(got.Values(), want, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("%s came back as %v", name, got)
	}
}

func TestPicturesOfResults(t *testing.T) {
	model, y, params := airlineWithAGap()
	wantTexts(t, must(Smooth(model, y, params))(t).Plot(), "log(passengers)", "data", "trend", "seasonal", "1960", "noise")
	wantTexts(t, must(Forecast(model, y, params, 24))(t).Plot(), "1950", "1962", "forecast", "95%")
	wantTexts(t, must(Filter(model, y, params))(t).Plot(), "data", "prediction")
	wantTexts(t, must(Smooth(New(AR(1)), y, Params{"ar.var": 1, "ar.a1": 0.9, "noise.var": 1}))(t).Plot(), "data", "signal", "ar", "noise")
	fit := must(Fit(New(Trend(1)), series.Nile()))(t)
	wantTexts(t, fit.Plot(), "flow", "trend", "noise")
	wantTexts(t, fit.PlotResiduals(), "residual", "autocorrelation", "normal QQ plot", "spectrum")
	if (Band{}).Plot().Err() == nil {
		t.Error("an empty band gives a picture")
	}
}

func TestResultsAreReadBackExactly(t *testing.T) {
	model, y, params := airlineWithAGap()
	path := filepath.Join(t.TempDir(), "out.csv")
	write := func(result interface{ WriteCSV(string) error }) {
		if err := result.WriteCSV(path); err != nil {
			t.Fatal(err)
		}
	}
	smoothed := must(Smooth(model, y, params))(t)
	write(smoothed)
	wantColumn(t, path, "data", "1949-01", y.Values())
	wantColumn(t, path, "adjusted", "1949-01", smoothed.Adjusted.Mean)
	for _, name := range smoothed.Names {
		b := must(smoothed.Component(name))(t)
		wantColumn(t, path, name, "1949-01", b.Mean)
		wantColumn(t, path, name+" variance", "1949-01", b.Var)
	}

	forecast := must(Forecast(model, y, params, 5))(t)
	write(forecast)
	lower, _, _ := forecast.Interval(0.95)
	wantColumn(t, path, "mean", "1961-01", forecast.Mean)
	wantColumn(t, path, "variance", "1961-01", forecast.Var)
	wantColumn(t, path, "lower95", "1961-01", lower.Values())

	predictions := must(Filter(model, y, params))(t).Predictions
	write(predictions)
	wantColumn(t, path, "mean", "1949-01", predictions.Mean)
}

func TestPicturesAndFilesOfTheLikelihood(t *testing.T) {
	fit := must(Fit(New(Trend(1)), series.Nile()))(t)
	top := strings.Replace(table.Fixed(fit.LogLik, 2), "-", "−", 1)
	profile := must(fit.Profile("trend.var", []float64{0, 500, 1500, 4000}))(t)
	wantTexts(t, profile.Plot(), top, "square root of trend.var")
	if beside := must(fit.Profile("trend.var", []float64{10, 100, 1000}))(t).Plot().Text(80, 20); strings.Contains(beside, "●") {
		t.Errorf("a maximum outside the values is marked:\n%s", beside)
	}
	surface := must(fit.Surface("trend.var", "noise.var", []float64{100, 1000, 10000}, []float64{10000, 20000}))(t)
	wantTexts(t, surface.Plot(), top, "noise.var", "1000", "trend.var")
	wantTexts(t, must(fit.Diagnose(0))(t).Plot(), "spectrum")

	path := filepath.Join(t.TempDir(), "out.csv")
	if err := profile.WriteCSV(path); err != nil {
		t.Fatal(err)
	}
	wantColumn(t, path, "LogLik", "1", profile.LogLik)
	if err := surface.WriteCSV(path); err != nil {
		t.Fatal(err)
	}
	wantColumn(t, path, "LogLik", "1", slices.Concat(surface.LogLik...))
	wantColumn(t, path, "trend.var", "1", []float64{100, 100, 1000, 1000, 10000, 10000})
}
