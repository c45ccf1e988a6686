package ssm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
)

// coefficients returns the fit's constant effects, given its parameters.
func (f *Fitted) coefficients() ([]Coefficient, error) {
	if !slices.ContainsFunc(f.model.Components, (*model.Component).MayHaveCoefficients) {
		return nil, nil
	}
	w, err := f.worker(context.Background())
	if err != nil {
		return nil, err
	}
	defer w.release()
	var found []Coefficient
	var states []int
	offset := 0
	for i, p := range f.model.Components {
		var b model.Block
		if err := w.sources[i](f.model.Local(nil, i, f.values), model.Undifferentiated, &b); err != nil {
			return nil, fmt.Errorf("%s: %w", p.Name, err)
		}
		for _, state := range p.Coefficients(&b) {
			found, states = append(found, Coefficient{Name: strings.TrimSuffix(p.Name+"."+state.Name, ".")}), append(states, offset+state.State)
		}
		offset += p.States
	}
	if found == nil {
		return nil, nil
	}
	system, err := w.assemble(f.values, nil, 0)
	if err != nil {
		return nil, err
	}
	smoothed, err := w.filter.Smooth(w.ctx, system, kalman.Request{Targets: stateRows(states)})
	if err != nil {
		return nil, w.explain(err)
	}
	last := len(w.data) - 1
	for k := range found {
		found[k].Estimate, found[k].StdErr = smoothed.Mean[k][last], math.Sqrt(smoothed.Var[k][last])
	}
	return found, nil
}
