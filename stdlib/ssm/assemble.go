package ssm

import (
	"fmt"
	"slices"

	"kalmanac/internal/stats/kalman"
)

// An axis is a direction to differentiate in: a parameter, in some unit. With a variance
// as its own unit, the derivatives have the size of the matrices and cannot underflow.
type axis struct {
	param int
	unit  float64
}

// An assembly is a worker's room for stacking the components into one system.
type assembly struct {
	system    kalman.System
	groupPart []int   // the part of each stationary group
	blocks    []block // a jet of the current part, in its own parameters
	gq, w     [][]kalman.Entry
	own       []float64 // the current part's values
	moved     []int     // those of its parameters that have an axis
	axisOf    []int     // for each of the model's parameters, or -1
	isDiffuse []bool
	rules     map[[2]int][][]kalman.Split
}

// assemble returns the system at the values, with derivatives up to the given order.
// It is valid until the next call.
func (w *worker) assemble(values []float64, axes []axis, order int) (*kalman.System, error) {
	m, s := w.model, &w.system
	s.States, s.Params, s.Diffuse, s.Stationary = m.states, len(axes), s.Diffuse[:0], s.Stationary[:0]
	s.Jet = resized(s.Jet, kalman.JetSize(len(axes), order))
	for k := range s.Jet {
		d := &s.Jet[k]
		d.F, d.W, d.H, d.R, d.X0, d.V0 = d.F[:0], d.W[:0], d.H[:0], d.R[:0], d.X0[:0], d.V0[:0]
	}
	w.groupPart, w.axisOf = w.groupPart[:0], resized(w.axisOf, len(values))
	for i := range w.axisOf {
		w.axisOf[i] = -1
	}
	for a, axis := range axes {
		w.axisOf[axis.param] = a
	}
	offset := 0
	for i, p := range m.parts {
		if err := w.addPart(i, offset, values, axes, order); err != nil {
			return nil, err
		}
		offset += p.states
	}
	if m.noise {
		i := m.index[noiseVariance]
		s.Jet[0].R = append(s.Jet[0].R, entry(0, 0, values[i]))
		if a := w.axisOf[i]; a >= 0 && order > 0 {
			d := &s.Jet[kalman.First(a)]
			d.R = append(d.R, entry(0, 0, axes[a].unit))
		}
	}
	s.Jet[0].X0, s.Jet[0].V0 = append(s.Jet[0].X0, w.x0...), append(s.Jet[0].V0, w.v0...)
	return s, nil
}

// resized returns a slice of length n that keeps what s held, up to its capacity.
func resized[T any](s []T, n int) []T {
	s = s[:cap(s)]
	return slices.Grow(s, max(0, n-len(s)))[:n]
}

func (w *worker) addPart(index, offset int, values []float64, axes []axis, order int) error {
	p, uses := w.model.parts[index], w.model.uses[index]
	w.own, w.moved = w.model.local(w.own[:0], index, values), w.moved[:0]
	if err := p.admitLags(w.own); err != nil {
		return valueError{err}
	}
	for i, param := range uses {
		if w.axisOf[param] >= 0 {
			w.moved = append(w.moved, i)
		}
	}
	rule := w.productRule(len(w.moved), order)
	w.blocks, w.gq, w.w = resized(w.blocks, len(rule)), resized(w.gq, len(rule)), resized(w.w, len(rule))
	for k, splits := range rule {
		// The derivative in the part's terms, and its place and unit in the system's.
		d, at, unit := undifferentiated, 0, 1.0
		switch len(splits) {
		case 2:
			d = first(w.moved[k-1])
			a := w.axisOf[uses[d.i]]
			at, unit = kalman.First(a), axes[a].unit
		case 4:
			d = derivative{w.moved[splits[1].Left-1], w.moved[splits[1].Right-1]}
			a, b := w.axisOf[uses[d.i]], w.axisOf[uses[d.j]]
			at, unit = kalman.Second(len(axes), a, b), axes[a].unit*axes[b].unit
			if a == b && d.i != d.j { // a shared parameter meets itself in both orders
				unit *= 2
			}
		}
		b := &w.blocks[k]
		b.reset()
		if err := w.sources[index](w.own, d, b); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		w.gq[k], w.w[k] = w.gq[k][:0], w.w[k][:0]
		for _, s := range splits {
			w.gq[k] = addTimesTransposed(w.gq[k], w.blocks[s.Left].G, w.blocks[s.Right].Q)
		}
		for _, s := range splits {
			w.w[k] = addTimesTransposed(w.w[k], w.gq[s.Left], w.blocks[s.Right].G)
		}
		to := placer{offset: offset, unit: unit}
		into := &w.system.Jet[at]
		into.F, into.W = to.add(into.F, b.F, 1, 1), to.add(into.W, w.w[k], 1, 1)
		into.H, into.R = to.add(into.H, b.H, 0, 1), to.add(into.R, b.R, 0, 0)
		if p.ownStart && w.model.start.kind == defaultStart {
			into.X0, into.V0 = to.add(into.X0, b.X0, 1, 0), to.add(into.V0, b.V0, 1, 1)
		}
		if to.overflow {
			return valueError{fmt.Errorf("%s: a matrix or its derivative is not finite at the values %v", p.name, w.own)}
		}
	}
	if w.model.start.kind != defaultStart {
		return nil
	}
	return w.addStart(index, offset)
}

func (w *worker) productRule(p, order int) [][]kalman.Split {
	key := [2]int{p, order}
	if w.rules[key] == nil {
		if w.rules == nil {
			w.rules = map[[2]int][][]kalman.Split{}
		}
		w.rules[key] = kalman.ProductRule(p, kalman.JetSize(p, order))
	}
	return w.rules[key]
}

// addStart sorts the current part's states into the diffuse and the stationary ones.
func (w *worker) addStart(index, offset int) error {
	p, s := w.model.parts[index], &w.system
	for _, state := range p.diffuse {
		if !w.vague {
			s.Diffuse = append(s.Diffuse, offset+state)
		}
	}
	if len(p.diffuse) == p.states {
		return nil
	}
	w.isDiffuse = resized(w.isDiffuse, p.states)
	clear(w.isDiffuse)
	for _, state := range p.diffuse {
		w.isDiffuse[state] = true
	}
	for _, b := range w.blocks {
		for _, e := range b.F {
			if w.isDiffuse[e.Col] && !w.isDiffuse[e.Row] && (e.Value != 0 || e.Path != nil) {
				return fmt.Errorf("%s: state %d is fed by the diffuse state %d through F, so it cannot start stationary; list it in Diffuse too", p.name, e.Row, e.Col)
			}
		}
	}
	if p.ownStart {
		return nil
	}
	s.Stationary, w.groupPart = resized(s.Stationary, len(s.Stationary)+1), append(w.groupPart, index)
	group := &s.Stationary[len(s.Stationary)-1]
	*group = (*group)[:0]
	for state, diffuse := range w.isDiffuse {
		if !diffuse {
			*group = append(*group, offset+state)
		}
	}
	return nil
}

// A placer copies a component's entries to their place in the system.
type placer struct {
	offset   int
	unit     float64
	overflow bool
}

// add moves the rows and the columns by that many offsets, 0 or 1.
func (p *placer) add(dst, entries []kalman.Entry, rows, columns int) []kalman.Entry {
	for _, e := range entries {
		if e.Path == nil && e.Value == 0 {
			continue
		}
		if p.unit != 1 {
			e = product(e, entry(0, 0, p.unit))
		}
		e.Row, e.Col = e.Row+rows*p.offset, e.Col+columns*p.offset
		p.overflow = p.overflow || !finite(e.Value) || slices.ContainsFunc(e.Path, func(v float64) bool { return !finite(v) })
		dst = append(dst, e)
	}
	return dst
}
