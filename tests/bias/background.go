package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

// A background is what a simulated series is made of, apart from the component under study:
// a local level, noise, and perhaps a monthly pattern that changes slowly.
type background struct {
	length   int
	noise    noise
	seasonal bool
}

func backgrounds() (all []background) {
	for _, length := range []int{60, 200} {
		for _, noise := range []noise{gaussian, heavyTailed} {
			all = append(all, background{length, noise, false}, background{length, noise, true})
		}
	}
	return all
}

func (b background) String() string {
	text := fmt.Sprint(b.length)
	if b.noise.name == heavyTailed.name {
		text += " H"
	}
	if b.seasonal {
		text += " S"
	}
	return text
}

const (
	period           = 12
	seasonalVariance = 0.01
)

// model returns the true model of the background, with more components.
func (b background) model(more ...ssm.Component) *ssm.Model {
	components := []ssm.Component{ssm.Trend(1)}
	if b.seasonal {
		components = append(components, ssm.Seasonal(period))
	}
	return ssm.New(append(components, more...)...)
}

// simulate returns the background's signal, and its noise apart.
func (b background) simulate(levelVariance float64, random *rand.Rand) (signal, noise []float64) {
	pattern := make([]float64, period-1)
	for n := range pattern {
		pattern[n] = 2*math.Sin(2*math.Pi*float64(n)/period) + math.Cos(4*math.Pi*float64(n)/period)
	}
	level := 0.0
	for range b.length {
		level += math.Sqrt(levelVariance) * random.NormFloat64()
		season := 0.0
		if b.seasonal {
			season = math.Sqrt(seasonalVariance) * random.NormFloat64()
			for _, earlier := range pattern[len(pattern)-period+1:] {
				season -= earlier
			}
			pattern = append(pattern, season)
		}
		signal, noise = append(signal, level+season), append(noise, b.noise.draw(random))
	}
	return signal, noise
}

func monthly(values []float64) series.Series {
	return series.Of(values).WithDates("2000-01", series.Monthly)
}
