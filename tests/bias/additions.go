package main

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/floats"

	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

// An addition is a component under study.
type addition struct {
	name string

	// draw returns the larger model, and an effect of unit size for a series that really has the component.
	draw func(b background, random *rand.Rand) (larger *ssm.Model, effect []float64)

	// replacesNoise is whether the effect takes the place of the background's noise.
	replacesNoise bool
}

var (
	waveByFrequency = ssm.Formula{
		Name: "wave", Params: []ssm.Param{ssm.Between("freq", 0, math.Pi)},
		F: "cos(freq), sin(freq); -sin(freq), cos(freq)", H: "1, 0",
	}
	waveByPeriod = ssm.Formula{
		Name: "wave", Params: []ssm.Param{ssm.Variance("var"), ssm.Between("rho", 0, 1), ssm.Between("period", 2, 60)},
		F: "rho*cos(2*pi/period), rho*sin(2*pi/period); -rho*sin(2*pi/period), rho*cos(2*pi/period)", Q: "var, 0; 0, var", H: "1, 0",
	}
)

// wavePeriod lies between two harmonics of the season.
const wavePeriod = 4.8

var additions = []addition{
	fixed("AR 1", ssm.AR(1), autoregression(-0.8)),
	fixed("AR 2", ssm.AR(2), dampedWave),
	fixed("AR 3", ssm.AR(3), autoregression(0.97, -1.05, 0.405)),
	fixed("Cycle", ssm.Cycle(), dampedWave),
	fixed("Cycle, for a steady wave", ssm.Cycle(), steadyWave),
	fixed("Written steady wave, by frequency", waveByFrequency, steadyWave),
	fixed("Written damped wave, by period", waveByPeriod, dampedWave),
	{name: "MA part", replacesNoise: true, draw: func(b background, random *rand.Rand) (*ssm.Model, []float64) {
		effect, before := make([]float64, b.length), b.noise.draw(random)
		for n := range effect {
			now := b.noise.draw(random)
			effect[n], before = now-0.95*before, now
		}
		return b.model(ssm.ARMA(0, 1)).WithoutNoise(), effect
	}},
	{name: "Regressor", draw: func(b background, random *rand.Rand) (*ssm.Model, []float64) {
		x := autoregression(0.5)(b, random)
		return b.model(ssm.Regression("x", series.Of(x))), x
	}},
	{name: "Step", draw: func(b background, random *rand.Rand) (*ssm.Model, []float64) {
		effect := make([]float64, b.length)
		at := b.length/3 + random.IntN(b.length/3)
		floats.AddConst(1, effect[at:])
		return b.model(ssm.Step("step", monthly(effect).Label(at))), effect
	}},
	fixed("Harmonic", ssm.Named("harmonic", ssm.Harmonics(wavePeriod, 1)), steadyWave),
	fixed("Trading days", ssm.TradingDay(), weekdays),
}

type effect func(b background, random *rand.Rand) []float64

func fixed(name string, component ssm.Component, e effect) addition {
	return addition{name: name, draw: func(b background, random *rand.Rand) (*ssm.Model, []float64) {
		return b.model(component), e(b, random)
	}}
}

func autoregression(a ...float64) effect {
	return func(b background, random *rand.Rand) []float64 {
		const burnIn = 200
		z := make([]float64, burnIn+b.length)
		for n := len(a); n < len(z); n++ {
			z[n] = random.NormFloat64()
			for j := range a {
				z[n] += a[j] * z[n-1-j]
			}
		}
		return z[burnIn:]
	}
}

var dampedWave = autoregression(2*0.9*math.Cos(2*math.Pi/wavePeriod), -0.9*0.9)

func steadyWave(b background, random *rand.Rand) []float64 {
	phase, wave := 2*math.Pi*random.Float64(), make([]float64, b.length)
	for n := range wave {
		wave[n] = math.Cos(2*math.Pi*float64(n)/wavePeriod + phase)
	}
	return wave
}

// weekdays returns each month's working days less 2.5 times its days of the weekend.
func weekdays(b background, _ *rand.Rand) []float64 {
	counts := make([]float64, b.length)
	y := monthly(counts)
	for n := range counts {
		for day := y.Date(n); day.Before(y.Date(n + 1)); day = day.AddDate(0, 0, 1) {
			if counts[n]++; day.Weekday() == time.Saturday || day.Weekday() == time.Sunday {
				counts[n] -= 3.5
			}
		}
	}
	return counts
}

// simulate returns a series with that much of the effect, and the models without and with the component.
func (a addition) simulate(b background, size float64, random *rand.Rand) (series.Series, []*ssm.Model) {
	values, noise := b.simulate(truth["trend.var"], random)
	larger, effect := a.draw(b, random)
	if size == 0 || !a.replacesNoise {
		floats.Add(values, noise)
	}
	floats.AddScaled(values, size, effect)
	return monthly(values), []*ssm.Model{b.model(), larger}
}
