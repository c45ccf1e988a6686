package gic

import (
	"errors"
	"math"
	"slices"

	"kalmanac/internal/show/table"
	"kalmanac/stdlib/chart"
)

// Plot draws each model's distance from the lowest GIC. A model whose GIC is no
// basis for a choice has a warning in front of its name.
func (c *Comparison) Plot() *chart.Chart {
	var names []string
	var values []float64
	for _, r := range c.rows() {
		name := r.Model
		if r.Err == nil && !r.Sound {
			name = "NOT CONVERGED: " + name
		}
		names, values = append(names, name), append(values, r.GIC)
	}
	return chart.Ranking("GIC", names, values)
}

func (c *Comparison) rows() []Row {
	if c == nil {
		return nil
	}
	return c.Rows
}

// Plot draws the GIC against the penalty's weight, on a log axis, and marks the
// choice. The GIC at weight 0 is a line across. Weights whose GIC is no basis
// for a choice are left as gaps.
func (t *Tuning) Plot() *chart.Chart {
	if t == nil || len(t.Rows) == 0 || len(t.Rows) != len(t.Weights) {
		return chart.Failed(errors.New("there is nothing to draw: the result must come from Tune"))
	}
	weights, values := t.Weights, make([]float64, len(t.Rows))
	for i, r := range t.Rows {
		if values[i] = r.GIC; r.Err != nil || !r.Sound {
			values[i] = math.NaN()
		}
	}
	plain := math.NaN()
	if weights[0] == 0 && slices.ContainsFunc(values[1:], func(v float64) bool { return !math.IsNaN(v) }) {
		plain, weights, values = values[0], weights[1:], values[1:]
	}
	layers := []*chart.Chart{chart.Lines(weights, values)}
	if i := slices.Index(weights, t.Weight); i >= 0 {
		layers = append(layers, chart.Scatter(weights[i:i+1], values[i:i+1]).Title("chosen"))
	}
	if !math.IsNaN(plain) {
		layers = append(layers, chart.Lines([]float64{weights[0], weights[len(weights)-1]}, []float64{plain, plain}).Title("no penalty"))
	}
	c := chart.Overlay(layers...).Labels("weight", "GIC")
	if weights[0] > 0 {
		return c.LogX()
	}
	return c
}

// Plot draws, for each likelihood ratio, the share of the simulated series that reach it.
// An upright line marks the ratio of the data, and a line across marks 5%.
func (s *Significance) Plot() *chart.Chart {
	if s == nil || len(s.Ratios) == 0 {
		return chart.Failed(errors.New("there is nothing to draw: the result must come from Test"))
	}
	sorted, n := slices.Sorted(slices.Values(s.Ratios)), float64(len(s.Ratios))
	var x, share []float64
	for i, ratio := range sorted {
		x, share = append(x, ratio, ratio), append(share, 1-float64(i)/n, 1-float64(i+1)/n)
	}
	return chart.Overlay(
		chart.Lines(x, share).Title("simulated"),
		chart.Lines([]float64{s.Ratio, s.Ratio}, []float64{0, 1}).Title("the data, P = "+table.Digits(s.P, 3)),
		chart.Lines([]float64{min(x[0], s.Ratio), max(x[len(x)-1], s.Ratio)}, []float64{0.05, 0.05}).Title("5%"),
	).Labels("twice the gain in log-likelihood", "share of series that reach it")
}
