package ssm

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
	"kalmanac/stdlib/series"
)

// surfaceAt returns the surface that a fit climbs, and the point on it for the params.
func surfaceAt(t *testing.T, whole *Model, y series.Series, params Params) (surface, []float64) {
	t.Helper()
	w, values, err := start(whole, y, params, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.release)
	scales := must(w.survey(values))(t)
	s := surface{w, newCoordinates(&whole.spec, whole.spec.Free(), scales.defaults, scales.units), scales}
	return s, s.point(values)
}

func TestAClimbThatStraysAlongTheCommonScaleIsRecalled(t *testing.T) {
	s, x := surfaceAt(t, New(Trend(2), Seasonal(12), AR(2)), series.Airline().Log(), benchParamsAR)
	for _, c := range []struct{ stretch, want float64 }{{2, 2}, {1e4, 1}, {1e-4, 1}} {
		q := must(s.begin(x))(t)
		want := s.stretched(q.X, c.want)
		q.X = s.stretched(q.X, c.stretch)
		if err := s.recall(q); err != nil || !floats.EqualApprox(q.X, want, 1e-8) {
			t.Errorf("stretched by %g, it is at %v (%v), want %v", c.stretch, q.X, err, want)
		}
	}
}

func TestAClimbsGradientHasFiveDigitsAtExtremeValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for _, whole := range []*Model{
		New(Trend(2), Seasonal(12), AR(2)), New(Trend(3), Seasonal(4)), New(Trend(1), Cycle()), New(DampedTrend(), Trigonometric(12, 2)),
		New(AR(3)), New(AR(2)).WithoutNoise(), New(Trend(1), ARMA(2, 2)).WithoutNoise(), New(Trend(2), Seasonal(52)),
	} {
		for range 40 {
			y := mixture(rng.Uint64N(3))
			params := randomStart(rng, whole, y)
			for _, p := range whole.spec.Params {
				if p.Kind == model.VarianceKind && rng.IntN(4) == 0 {
					params[p.Name] *= 1e-12
				}
			}
			s, x := surfaceAt(t, whole, y, params)
			x = must(s.rescaled(x))(t)
			got, want := make([]float64, 1+len(x)), make([]float64, 1+len(x))
			got[0] = must(s.Gradient(x, got[1:]))(t)
			restore := s.precisely()
			result := must(s.jet(s.values(x), deriv.Gradient))(t)
			restore()
			want[0] = result.Jet[0]
			s.chain(x, result.Jet[1:], s.lagJacobian(x), want[1:])
			for i, kind := range s.kinds {
				if kind == model.VarianceKind && math.Abs(x[i]) > 1e-3 { // in units of its own size
					got[1+i], want[1+i] = got[1+i]*x[i], want[1+i]*x[i]
				}
			}
			if size := numbers.Largest(want); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*size }) {
				t.Errorf("%s at %v:\n got %v\nwant %v", whole.Name(), params, got, want)
			}
		}
	}
}

func TestAFailureInAClimbThatSetOffEarlyIsReported(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, failing := range []int64{200, 230, 260, 290, 320, 350} {
		var calls atomic.Int64
		flaky := Func{Name: "flaky", Params: []Param{Between("phi", -1, 1), Variance("var")}, Matrices: func(p []float64) Matrices {
			if calls.Add(1) == failing {
				panic("once")
			}
			return Matrices{F: [][]float64{{p[0]}}, Q: [][]float64{{p[1]}}, H: []float64{1}}
		}}
		flaky.First = func(_ []float64, i int) Matrices {
			return []Matrices{{F: [][]float64{{1}}}, {Q: [][]float64{{1}}}}[i]
		}
		flaky.Second = func([]float64, int, int) Matrices { return Matrices{} }
		if _, err := Fit(New(Trend(2), Seasonal(12), flaky), series.Airline().Log()); err == nil {
			t.Errorf("a panic in call %d of %d was not reported", failing, calls.Load())
		}
	}
}
