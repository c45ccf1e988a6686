package ssm

import (
	"fmt"
	"math"

	"kalmanac/internal/stats/numbers"
	"kalmanac/stdlib/series"
)

// A Band is a normal distribution for each of a run of times.
type Band struct {
	Mean, Var []float64

	name string
	y    series.Series // the data, which give the dates
	from int           // the position in y of the first time: y.Len() for a forecast
}

// Series returns the means, with their dates.
func (b Band) Series() series.Series { return b.dated(b.Mean, b.name) }

// Interval returns the ends of the intervals that hold the given probability, such as 0.95.
func (b Band) Interval(level float64) (lower, upper series.Series, err error) {
	if !(level > 0 && level < 1) {
		return lower, upper, fmt.Errorf("the level of an interval must lie between 0 and 1, as 0.95 does, and is %g", level)
	}
	if len(b.Var) != len(b.Mean) {
		return lower, upper, fmt.Errorf("the band has %d means and %d variances", len(b.Mean), len(b.Var))
	}
	z := numbers.Deviations(level)
	lo, hi := make([]float64, len(b.Mean)), make([]float64, len(b.Mean))
	for n, mean := range b.Mean {
		lo[n], hi[n] = mean-z*math.Sqrt(b.Var[n]), mean+z*math.Sqrt(b.Var[n])
	}
	return b.dated(lo, "lower"), b.dated(hi, "upper"), nil
}

func (b Band) dated(values []float64, name string) series.Series {
	return b.y.WithValues(b.from, values).Named(name)
}
