package ssm

import (
	"errors"
	"slices"
	"strings"

	"kalmanac/stdlib/chart"
)

// Plot draws the means with their 95% intervals. A forecast is drawn as a fan
// after the data, of which it shows the last 200 values, or five for each step ahead.
func (b Band) Plot() *chart.Chart {
	if n := b.y.Len(); b.from == n && n > 0 {
		history := b.y
		if history.HasDates() { // a cut would renumber positions
			history = history.Slice(max(0, n-max(200, 5*len(b.Mean))), n)
		}
		return chart.Fan(history, b.Series(), b.Var)
	}
	return chart.Band(b.Series(), b.Var)
}

// Plot draws the decomposition at the fitted parameters, as [Smoothed.Plot] does.
func (f *Fitted) Plot(options ...Option) *chart.Chart {
	s, err := f.Smooth(options...)
	if err != nil {
		return chart.Failed(err)
	}
	return s.Plot()
}

// PlotResiduals draws the standardised one-step prediction errors, their ACF,
// their normal QQ plot and their spectrum.
func (f *Fitted) PlotResiduals(options ...Option) *chart.Chart {
	filtered, err := f.Filter(options...)
	if err != nil {
		return chart.Failed(err)
	}
	return chart.Diagnostics(filtered.Residuals())
}

// Plot draws the data with the one-step predictions and their 95% intervals.
func (f *Filtered) Plot() *chart.Chart {
	y := f.Predictions.y
	return chart.Overlay(chart.Series(y.Named("data")), f.Predictions.Plot()).Title(y.Name())
}

// Plot draws the decomposition in stacked panels, with 95% intervals: the data
// with the trend, each other component, and the noise unless it is zero. If no component is a
// trend, or has "trend" or "level" in its name, the data come with the signal.
func (s *Smoothed) Plot() *chart.Chart {
	if s == nil || s.model == nil {
		return chart.Failed(errors.New("there is no decomposition to draw: Smooth makes one"))
	}
	trend := slices.IndexFunc(s.model.parts, func(p *part) bool {
		name := strings.ToLower(p.name + " " + p.label)
		return strings.Contains(name, "trend") || strings.Contains(name, "level")
	})
	over := s.Signal
	panels := []*chart.Chart{nil}
	for i, name := range s.Names {
		b, err := s.Component(name)
		switch {
		case err != nil:
			return chart.Failed(err)
		case i == trend:
			over = b
		case name != noiseName || slices.ContainsFunc(b.Var, func(v float64) bool { return v > 0 }):
			panels = append(panels, b.Plot())
		}
	}
	panels[0] = chart.Overlay(chart.Series(s.y.Named("data")), over.Plot()).Title(s.y.Name())
	return chart.Stack(panels...)
}
