package ssm

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
	"kalmanac/stdlib/series"
)

var (
	bruteStarts    = flag.Int("brute.starts", 8, "random starts that the search is measured against, for each model and series")
	bruteSimulated = flag.Int("brute.simulated", 1, "simulated series for it")
)

// randomStart draws values with no knowledge of the search: variances over six decades,
// and everything else evenly over its range or near an end.
func randomStart(rng *rand.Rand, whole *Model, y series.Series) Params {
	position := func() float64 {
		if rng.IntN(3) == 0 {
			return math.Abs(float64(rng.IntN(2)) - math.Pow(10, -1-2.5*rng.Float64()))
		}
		return 0.001 + 0.998*rng.Float64()
	}
	values, spread := make([]float64, len(whole.spec.Params)), numbers.StepVariance(numbers.Observed(y.Values()))
	for i, p := range whole.spec.Params {
		switch p.Kind {
		case model.VarianceKind:
			values[i] = spread * math.Pow(10, -6*rng.Float64())
		case model.BetweenKind:
			values[i] = p.Lo + position()*(p.Hi-p.Lo)
		}
	}
	for i, p := range whole.spec.Components {
		for _, g := range p.Lags {
			a := make([]float64, g.Count)
			for j := range a {
				a[j] = 2*position() - 1
			}
			g.Coefficients(a, a)
			for j, v := range a {
				values[whole.spec.Uses[i][g.From+j]] = v
			}
		}
	}
	return whole.spec.Named(values)
}

// mixture is a monthly series with a trend, a season, an AR(2) and perhaps a steady wave.
func mixture(seed uint64) series.Series {
	rng := rand.New(rand.NewPCG(seed, 99))
	size := func(decades float64) float64 { return math.Pow(10, -decades*rng.Float64()) }
	slopeSD, seasonSD, arSD, noiseSD, wave := 0.2*size(2), 0.3*size(2), size(1), size(1), float64(rng.IntN(2))*size(0.7)
	partial1, a2, ω := 1.9*rng.Float64()-0.95, 1.5*rng.Float64()-0.95, math.Pi*rng.Float64()
	values, season := make([]float64, 80+rng.IntN(160)), make([]float64, 12)
	var level, slope, z1, z2 float64
	for n := range values {
		slope += slopeSD * rng.NormFloat64()
		level += slope
		season[n%12] += seasonSD * rng.NormFloat64()
		z1, z2 = partial1*(1-a2)*z1+a2*z2+arSD*rng.NormFloat64(), z1
		values[n] = level + season[n%12] + 2*math.Sin(math.Pi*float64(n)/6) + z1 + wave*math.Sin(ω*float64(n)) + noiseSD*rng.NormFloat64()
		if seed%4 == 3 && rng.IntN(15) == 0 {
			values[n] = math.NaN()
		}
	}
	return series.Of(values).Named(fmt.Sprint("mixture", seed))
}

// The manual's figure comes from this test, with the flags that it gives.
func TestTheSearchIsNoWorseThanRandomStarts(t *testing.T) {
	all := []series.Series{whard(t), series.Airline().Log()}
	if *bruteSimulated > 1 {
		all = append(all, series.Nile(), series.Seatbelts("drivers").Log(), series.Seatbelts("petrol").Log())
	}
	for seed := range *bruteSimulated {
		all = append(all, mixture(uint64(seed)))
	}
	models := []*Model{
		New(Trend(2), Seasonal(12)), New(Trend(2), Seasonal(12), AR(1)), New(Trend(2), Seasonal(12), AR(2)), New(Trend(1), Seasonal(12), AR(3)),
		New(Trend(2), Seasonal(12), AR(2)).WithStart(FirstObservations(24)), New(Trend(2), Seasonal(12), Cycle()),
		New(Trend(1), AR(2)), New(Trend(2), Cycle()), New(Trend(1), ARMA(2, 1)),
	}
	if *bruteSimulated > 1 {
		models = append(models, New(Trend(2), Seasonal(12), AR(4)), New(Trend(2), AR(5)), New(Trend(2), Seasonal(12), ARMA(2, 2)), New(Trend(1), Cycle(), AR(1)))
	}
	for _, y := range all {
		for i, whole := range models {
			t.Run(fmt.Sprint(y.Name(), "/", i), func(t *testing.T) {
				t.Parallel()
				fit := must(Fit(whole, y))(t)
				rng, best, reached := rand.New(rand.NewPCG(5, uint64(i))), fit, 0
				for range *bruteStarts {
					if other, err := Fit(whole, y, From(randomStart(rng, whole, y))); err == nil {
						if other.LogLik > best.LogLik {
							best = other
						}
						if other.LogLik > fit.LogLik-2e-3 {
							reached++
						}
					}
				}
				t.Logf("%.4f, reached by %d of %d random starts", fit.LogLik, reached, *bruteStarts)
				if !fit.Converged || best.LogLik > fit.LogLik+2e-3 {
					t.Errorf("%s: the search reached %.4f (%s) at %.4g, and a random start %.4f at %.4g", whole.Name(), fit.LogLik, fit.Stop, fit.inner.Values(), best.LogLik, best.inner.Values())
				}
			})
		}
	}
}
