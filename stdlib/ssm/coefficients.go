package ssm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"kalmanac/internal/stats/kalman"
)

// coefficients returns the fit's constant effects, given its parameters.
func (f *Fitted) coefficients() ([]Coefficient, error) {
	if !slices.ContainsFunc(f.model.parts, (*part).mayHaveCoefficients) {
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
	for i, p := range f.model.parts {
		var b block
		if err := w.sources[i](f.model.local(nil, i, f.values), undifferentiated, &b); err != nil {
			return nil, fmt.Errorf("%s: %w", p.name, err)
		}
		for _, state := range p.coefficients(&b) {
			found, states = append(found, Coefficient{Name: strings.TrimSuffix(p.name+"."+state.name, ".")}), append(states, offset+state.state)
		}
		offset += p.states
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

func (p *part) mayHaveCoefficients() bool {
	return p.written && len(p.diffuse) > 0 || slices.ContainsFunc(p.named, func(s namedState) bool { return s.coefficient })
}

// coefficients lists the states that are constant effects. In a component that the user wrote
// they are the diffuse states that never change, numbered from 0 if there are several states.
func (p *part) coefficients(b *block) []namedState {
	states := slices.DeleteFunc(slices.Clone(p.named), func(s namedState) bool { return !s.coefficient })
	for _, state := range p.diffuse {
		inRow := func(e kalman.Entry) bool { return e.Row == state }
		row := slices.DeleteFunc(slices.Clone(b.F), func(e kalman.Entry) bool { return !inRow(e) })
		disturbed := slices.ContainsFunc(b.G, func(g kalman.Entry) bool {
			return inRow(g) && slices.ContainsFunc(b.Q, func(q kalman.Entry) bool { return q.Row == g.Col })
		})
		if !p.written || disturbed || !kalman.SameEntries(row, []kalman.Entry{entry(state, state, 1)}) {
			continue
		}
		if states = append(states, namedState{state: state}); p.states > 1 {
			states[len(states)-1].name = fmt.Sprint(state)
		}
	}
	return states
}
