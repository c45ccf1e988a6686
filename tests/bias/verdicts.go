package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"kalmanac/internal/parallel"
	"kalmanac/stdlib/gic"
	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

// A trial is some simulated series of one background. The same seed gives the same series.
type trial struct {
	background
	count int
	seed  uint64
}

// each returns what measure finds in each series.
func each[T any](ctx context.Context, t trial, measure func(random *rand.Rand) (T, error)) ([]T, error) {
	found := make([]T, t.count)
	err := parallel.Each(ctx, t.count, func(i int) (err error) {
		if found[i], err = measure(rand.New(rand.NewPCG(t.seed, uint64(i)))); err != nil {
			return fmt.Errorf("series %d of %v: %w", i, t.background, err)
		}
		return nil
	})
	return found, err
}

// share returns that of the series for which something holds.
func (t trial) share(ctx context.Context, holds func(random *rand.Rand) (bool, error)) (float64, error) {
	found, err := each(ctx, t, holds)
	count := 0
	for _, is := range found {
		if is {
			count++
		}
	}
	return float64(count) / float64(t.count), err
}

// wins returns the share of the series on which the larger model comes first, and so has most
// of the weight, and its mean gain in log-likelihood. At size 0 the component is useless.
func (t trial) wins(ctx context.Context, a addition, size float64) (share, gain float64, err error) {
	type outcome struct{ first, gain float64 }
	outcomes, err := each(ctx, t, func(random *rand.Rand) (outcome, error) {
		y, models := a.simulate(t.background, size, random)
		c, err := gic.Select(models, y, ssm.Context(ctx))
		if err != nil {
			return outcome{}, err
		}
		lead := c.Rows[0].LogLik - c.Rows[1].LogLik
		if math.IsNaN(lead) { // one has no GIC
			lead = 0
		}
		if c.Rows[0].Index == 0 || c.Rows[0].Weight <= 0.5 {
			return outcome{0, -lead}, nil
		}
		return outcome{1, lead}, nil
	})
	var firsts, gains []float64
	for _, o := range outcomes {
		firsts, gains = append(firsts, o.first), append(gains, o.gain)
	}
	return stat.Mean(firsts, nil), stat.Mean(gains, nil), err
}

// realGain is what a real component adds to the log-likelihood on average.
const realGain = 15

// realSize returns the size of the effect that gains realGain, from pilot runs on other series.
func (t trial) realSize(ctx context.Context, a addition) (float64, error) {
	const largest = 100 // a short series can show only so much of some effects, however large
	size, slope := 1.0, 1.3
	var lastSize, lastGain float64
	for round, count := range []int{t.count / 50, t.count / 50, t.count / 25, t.count / 6} {
		_, gain, err := trial{t.background, max(count, 4), t.seed + 1}.wins(ctx, a, size)
		if err != nil {
			return 0, err
		}
		if gain = max(gain, 0.5); round == 1 && size != lastSize {
			slope = min(max(math.Log(gain/lastGain)/math.Log(size/lastSize), 0.7), 2)
		}
		lastSize, lastGain = size, gain
		size = min(size*math.Pow(realGain/gain, 1/slope), largest)
	}
	return size, nil
}

// rejections returns the share of the series without the component on which gic.Test rejects at 5%.
// Unless replications is 0 it uses gic.TestWith, which with 19 takes a sixth of the time.
func (t trial) rejections(ctx context.Context, a addition, replications int) (float64, error) {
	return t.share(ctx, func(random *rand.Rand) (bool, error) {
		y, models := a.simulate(t.background, 0, random)
		smaller, err1 := ssm.Fit(models[0], y, ssm.Context(ctx))
		larger, err2 := ssm.Fit(models[1], y, ssm.Context(ctx))
		if err := errors.Join(err1, err2); err != nil {
			return false, err
		}
		var test *gic.Significance
		var err error
		if replications == 0 {
			test, err = gic.Test(smaller, larger, random.Uint64(), ssm.Context(ctx))
		} else {
			test, err = gic.TestWith(smaller, larger, replications, random.Uint64(), ssm.Context(ctx))
		}
		return err == nil && test.P <= 0.05, err
	})
}

// onsetCoverage returns the share of the series on which the 95% interval of Estimates for the
// width of a logistic onset holds the true one. The level is steady, and a missing interval is a miss.
func (t trial) onsetCoverage(ctx context.Context) (float64, error) {
	length := float64(t.length)
	size, width := 3*math.Sqrt(200/length), 4.0
	onset := ssm.Formula{
		Name: "onset", Params: []ssm.Param{ssm.Between("mid", 1, length), ssm.Between("width", 1, length/4)},
		F: "1", H: "logistic((n-mid)/width)",
	}
	return t.share(ctx, func(random *rand.Rand) (bool, error) {
		values, noise := t.simulate(0, random)
		for n := range values {
			values[n] += noise[n] + size/(1+math.Exp(-(float64(n+1)-0.6*length)/width))
		}
		fit, err := ssm.Fit(t.model(onset).WithFixed(ssm.Params{"trend.var": 0}), series.Of(values), ssm.Context(ctx))
		if err != nil {
			return false, err
		}
		estimates, err := fit.Estimates(0.95)
		if err != nil {
			return false, err
		}
		interval := estimates.Rows[slices.IndexFunc(estimates.Rows, func(row ssm.Estimate) bool { return row.Name == "onset.width" })].Classical
		return interval.Lower <= width && width <= interval.Upper, nil
	})
}
