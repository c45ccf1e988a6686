package gic

import (
	"math"
	"strings"
	"testing"

	"kalmanac/internal/testenv/reference"
	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

// must returns a function that fails the test on an error, and else returns the value.
func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g", what, got, want)
	}
}

func refused(t testing.TB, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("the error is %v, and should say %q", err, word)
		}
	}
}

type referenceCase struct {
	reference.Source
	Name         string
	Params       ssm.Params
	LogLik, Bias float64
}

// model returns the one that the case's name begins with.
func (c referenceCase) model(t testing.TB) *ssm.Model {
	const mean = 2.85992815349279
	trend, seasonal, paper := ssm.Trend(2), ssm.Seasonal(12), ssm.FirstObservations(24)
	for name, model := range map[string]*ssm.Model{
		"paper: trend 1":  ssm.New(ssm.Trend(1)).WithStart(ssm.Known([]float64{mean}, [][]float64{{2}})),
		"paper: trend 2":  ssm.New(trend).WithStart(ssm.Known([]float64{mean, mean}, [][]float64{{2, 0}, {0, 2}})),
		"paper: seasonal": ssm.New(trend, seasonal).WithStart(paper),
		"paper: AR 1":     ssm.New(trend, seasonal, ssm.AR(1)).WithStart(paper),
		"paper: AR 2":     ssm.New(trend, seasonal, ssm.AR(2)).WithStart(paper),
		"Nile":            ssm.New(ssm.Trend(1)),
		"airline":         ssm.New(trend, seasonal, ssm.AR(2)),
		"seatbelts": ssm.New(ssm.Trend(1), seasonal,
			ssm.Regression("petrol", series.Seatbelts("petrol").Log()), ssm.Regression("law", series.Seatbelts("law"))),
		"level + damped cycle": ssm.New(ssm.Trend(1), ssm.Cycle()),
		"level + ARMA":         ssm.New(ssm.Trend(1), ssm.ARMA(2, 1)),
		"every matrix": ssm.New(ssm.Formula{
			Name: "all", Params: []ssm.Param{ssm.Between("a", -1, 1), ssm.Real("g"), ssm.Real("h"), ssm.Variance("var")},
			F: "a*cos(g), 0.5*a^2; -a*sin(g), 0.3", G: "1, 0; g, 1", Q: "var, 0; 0, 2*var*g^2", H: "1, h*cos(2*pi*n/12)", R: "var*h^2",
		}).WithStart(ssm.Known([]float64{2, 0}, [][]float64{{1, 0.2}, {0.2, 0.5}})),
		"a parameter in F": ssm.New(ssm.Formula{
			Name: "damped", Params: []ssm.Param{ssm.Between("phi", 0, 1), ssm.Variance("var")},
			F: "1, 1; 0, phi", G: "0; 1", Q: "var", H: "1, 0", Diffuse: []int{0, 1},
		}),
	} {
		if strings.HasPrefix(c.Name, name) {
			return model
		}
	}
	t.Fatalf("no model for %q", c.Name)
	return nil
}

func TestTheBiasOfEveryReferenceCase(t *testing.T) {
	for _, c := range reference.Read[[]referenceCase](t, "derivatives.json") {
		t.Run(c.Name, func(t *testing.T) {
			got := must(At(c.model(t), c.Series(t), c.Params))(t)
			near(t, "Bias", got.Bias, c.Bias, 1e-5)
			near(t, "GIC", got.GIC, -2*c.LogLik+2*c.Bias, 3e-5)
			if strings.Contains(c.Name, "initial") && (got.Sound || !strings.Contains(got.String(), "no basis for a choice")) {
				t.Errorf("an initial model passes for a maximum:\n%v", got)
			}
			if strings.HasSuffix(c.Name, ", maximum") && !got.Sound {
				t.Errorf("a maximum is not taken for one:\n%v", got)
			}
		})
	}
}
