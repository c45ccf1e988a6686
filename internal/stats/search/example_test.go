package search_test

import (
	"context"
	"fmt"
	"math"

	"kalmanac/internal/stats/deriv"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/objective"
	"kalmanac/internal/stats/search"
)

// exponential is a whole objective without a filter: the likelihood of waiting times whose mean is "noise.var".
type exponential struct {
	model *model.Model
	times []float64
}

func (e exponential) Model() *model.Model            { return e.model }
func (e exponential) Evaluator() objective.Evaluator { return e }
func (e exponential) Release()                       {}

func (e exponential) WithModel(m *model.Model) objective.Objective { return exponential{m, e.times} }

func (e exponential) Approximation(*objective.Scales) (objective.Objective, *objective.Scales, error) {
	return nil, nil, nil
}

func (e exponential) Residuals([]float64) ([]float64, error) {
	return make([]float64, len(e.times)), nil
}
func (e exponential) IllConditioned([]float64) (bool, error) { return false, nil }

func (e exponential) Evaluate(values []float64, axes []model.Axis, r objective.Request) (*objective.Result, error) {
	mean, result := values[0], &objective.Result{Jet: make([]float64, deriv.JetSize(1, 2)), Terms: len(e.times)}
	for _, time := range e.times {
		z := time / mean
		result.Jet[0], result.Squares = result.Jet[0]-math.Log(mean)-z, result.Squares+z
		for _, axis := range axes {
			unit := axis.Unit / mean
			result.Scores = append(result.Scores, (z-1)*unit)
			result.Jet[deriv.First(0)] += (z - 1) * unit
			result.Jet[deriv.Second(1, 0, 0)] += (1 - 2*z) * unit * unit
		}
	}
	return result, nil
}

// The search needs no more of a likelihood than the methods above.
func ExampleMaximise() {
	waiting := exponential{model.Sum(nil), []float64{0.5, 4, 1.5, 7, 2}}
	scales := &objective.Scales{Defaults: []float64{1}, Units: []float64{1}, Observations: 5, MostWorkers: 1, Noise: 1e-12}
	found, err := search.Maximise(context.Background(), waiting, scales, true)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.6f\n", found.Maxima[0].Values[0])
	// Output: 3.000000
}
