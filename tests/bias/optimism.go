package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"kalmanac/internal/parallel"
	"kalmanac/stdlib/gic"
	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

var (
	localLevel = ssm.New(ssm.Trend(1))

	// The fit tends to these whatever the shape of the noise, since they give the best linear predictions.
	truth = ssm.Params{"trend.var": 0.1, "noise.var": 1}
)

// A noise draws observation errors of variance 1.
type noise struct {
	name string
	draw func(*rand.Rand) float64
}

var (
	gaussian = noise{"Gaussian", (*rand.Rand).NormFloat64}

	// One value in ten is three times as wide, for a kurtosis of 8.3. Unlike Student's t it
	// has every moment, so the Monte Carlo errors mean what they say.
	heavyTailed = noise{"Heavy-tailed", func(random *rand.Rand) float64 {
		e := random.NormFloat64() / math.Sqrt(1.8)
		if random.IntN(10) == 0 {
			return 3 * e
		}
		return e
	}}
)

// A study is one row of the table.
type study struct {
	noise                           noise
	length, replications, resamples int
	seed                            uint64
}

// An average is a mean over replications, with its Monte Carlo error and their standard deviation.
type average struct{ mean, err, spread float64 }

func averageOf(values []float64) average {
	mean, spread := stat.MeanStdDev(values, nil)
	return average{mean, spread / math.Sqrt(float64(len(values))), spread}
}

func (a average) String() string { return fmt.Sprintf("%.2f ± %.2f", a.mean, a.err) }

type result struct{ truth, gic, eic average }

func (s study) run(ctx context.Context) (result, error) {
	truths, gics, eics := make([]float64, s.replications), make([]float64, s.replications), make([]float64, s.replications)
	err := parallel.Each(ctx, s.replications, func(i int) (err error) {
		if truths[i], gics[i], eics[i], err = s.replicate(rand.New(rand.NewPCG(s.seed, uint64(i)))); err != nil {
			return fmt.Errorf("replication %d: %w", i, err)
		}
		return nil
	})
	return result{averageOf(truths), averageOf(gics), averageOf(eics)}, err
}

// replicate fits one series. Its optimism is its log-likelihood less that of a fresh
// series; taking from each its value at the truth keeps the mean and removes most of the variance.
func (s study) replicate(random *rand.Rand) (optimism, bias, bootstrap float64, err error) {
	own, fresh := s.simulate(random), s.simulate(random)
	fit, err := ssm.Fit(localLevel, own)
	if err != nil {
		return 0, 0, 0, err
	}
	ownAtTruth, err1 := ssm.LogLik(localLevel, own, truth)
	freshAtTruth, err2 := ssm.LogLik(localLevel, fresh, truth)
	freshAtFit, err3 := ssm.LogLik(localLevel, fresh, fit.Params)
	criterion, err4 := gic.Of(fit)
	eic, err5 := gic.EIC(fit, s.resamples, random.Uint64())
	if err := errors.Join(err1, err2, err3, err4, err5); err != nil {
		return 0, 0, 0, err
	}
	return (fit.LogLik - ownAtTruth) - (freshAtFit - freshAtTruth), criterion.Bias, eic.Bias, nil
}

func (s study) simulate(random *rand.Rand) series.Series {
	values, level := make([]float64, s.length), 0.0
	for n := range values {
		level += math.Sqrt(truth["trend.var"]) * random.NormFloat64()
		values[n] = level + math.Sqrt(truth["noise.var"])*s.noise.draw(random)
	}
	return series.Of(values)
}

func printOptimism(ctx context.Context, replications int, seed uint64) error {
	const resamples = 2 // bootstrap replicates of each series
	fmt.Println("| Noise | N | True bias | p | Mean Bias | Mean EIC bias | Spread of Bias |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|")
	for _, noise := range []noise{gaussian, heavyTailed} {
		for _, n := range []int{100, 1000} {
			r, err := study{noise, n, replications, resamples, seed}.run(ctx)
			if err != nil {
				return err
			}
			fmt.Printf("| %s | %d | %v | %d | %v | %v | %.2f |\n", noise.name, n, r.truth, len(truth), r.gic, r.eic, r.gic.spread)
		}
	}
	return nil
}
