package ssm

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"kalmanac/internal/stats/kalman"
)

// A Model is a sum of components and observation noise, with a start. It never changes:
// the With methods return a new one. It keeps the first mistake made in building it,
// which every function that is given the model returns.
type Model struct {
	parts  []*part
	noise  bool
	start  Start
	fixed  Params
	shared map[string]string // a parameter, and the one that stands for it
	err    error

	// Derived by link:
	params []Param // the distinct ones, by their full names
	index  map[string]int
	uses   [][]int // for each part, where its parameters are in params
	states int
	memo   *kalman.Memo
}

const (
	noiseName     = "noise"
	noiseVariance = "noise.var"
)

// New returns the sum of the components and observation noise of variance "noise.var".
// Non-stationary states start exactly diffuse, and the others from their stationary distribution.
func New(components ...Component) *Model {
	m := &Model{noise: true}
	if len(components) > maxParams {
		return m.failed(fmt.Errorf("the model has %d components, and the limit is %d", len(components), maxParams))
	}
	for _, c := range components {
		p, err := describe(c)
		if err != nil {
			return m.failed(err)
		}
		if slices.ContainsFunc(m.parts, func(q *part) bool { return q.name == p.name }) {
			return m.failed(fmt.Errorf("two components have the same name, %q; tell them apart, as in ssm.Named(%q, ...)", p.name, p.name+"2"))
		}
		m.parts = append(m.parts, p)
	}
	return m.link()
}

// WithStart returns the model with another start for all its states.
func (m *Model) WithStart(start Start) *Model {
	return m.with(func(m *Model) error {
		m.start = start
		return start.fits(m)
	})
}

// WithoutNoise returns the model without the observation noise and its parameter.
func (m *Model) WithoutNoise() *Model {
	return m.with(func(m *Model) error {
		m.noise = false
		delete(m.fixed, noiseVariance)
		for name, by := range m.shared {
			if name == noiseVariance || by == noiseVariance {
				return fmt.Errorf("WithoutNoise: %s is shared with %s", by, name)
			}
		}
		return nil
	})
}

// WithFixed returns the model with parameters held at the given values. They are not
// fitted or differentiated, and do not count in a criterion.
func (m *Model) WithFixed(params Params) *Model {
	return m.with(func(m *Model) error {
		values, err := m.given(params)
		for i, v := range values {
			if !math.IsNaN(v) {
				m.fixed[m.params[i].name] = v
			}
		}
		return err
	})
}

// WithShared returns the model in which the named parameters are one, called by the
// first name. They must be declared alike.
func (m *Model) WithShared(names ...string) *Model {
	return m.with(func(m *Model) error {
		if len(names) < 2 {
			return errors.New("WithShared needs at least two parameter names")
		}
		var by Param
		for n, name := range names {
			i, err := m.find(name)
			if err != nil {
				return err
			}
			p := m.params[i]
			if n == 0 {
				by = p
			}
			if _, fixed := m.fixed[p.name]; fixed {
				return fmt.Errorf("WithShared: %s is fixed; share first, and then fix", name)
			}
			if p.kind != by.kind || p.lo != by.lo || p.hi != by.hi {
				return fmt.Errorf("WithShared: %v and %v are not declared alike", by, p)
			}
			if p.name == by.name {
				continue
			}
			for other, its := range m.shared {
				if its == p.name {
					m.shared[other] = by.name
				}
			}
			m.shared[p.name] = by.name
		}
		return nil
	})
}

// Err returns the first mistake made in building the model, or nil.
func (m *Model) Err() error {
	if m == nil || m.err == nil && m.index == nil {
		return errors.New("there is no model; make one with ssm.New")
	}
	return m.err
}

// Names returns the names of the parameters that are not fixed, in the order of a gradient.
func (m *Model) Names() []string {
	if m.Err() != nil {
		return nil
	}
	var names []string
	for _, i := range m.free() {
		names = append(names, m.params[i].name)
	}
	return names
}

// Name returns the model in one line, such as "Trend(2) + Seasonal(12)".
func (m *Model) Name() string {
	if m.Err() != nil {
		return "a faulty model"
	}
	var labels []string
	for _, p := range m.parts {
		labels = append(labels, p.label)
	}
	if len(labels) == 0 {
		labels = append(labels, noiseName)
	}
	words := []string{strings.Join(labels, " + ")}
	if !m.noise {
		words = append(words, "no noise")
	}
	for _, name := range slices.Sorted(maps.Keys(m.shared)) {
		words = append(words, name+" = "+m.shared[name])
	}
	for _, name := range slices.Sorted(maps.Keys(m.fixed)) {
		words = append(words, fmt.Sprintf("%s = %.6g", name, m.fixed[name]))
	}
	return strings.Join(words, ", ")
}

func (m *Model) failed(err error) *Model { return &Model{err: err} }

func (m *Model) with(change func(*Model) error) *Model {
	if err := m.Err(); err != nil {
		return m.failed(err)
	}
	next := *m
	next.fixed, next.shared = Params{}, map[string]string{}
	maps.Copy(next.fixed, m.fixed)
	maps.Copy(next.shared, m.shared)
	if err := change(&next); err != nil {
		return m.failed(err)
	}
	return next.link()
}

// link numbers the states and the parameters.
func (m *Model) link() *Model {
	m.memo = new(kalman.Memo)
	var all []Param
	m.states, m.uses = 0, make([][]int, len(m.parts))
	for _, p := range m.parts {
		m.states += p.states
		for _, param := range p.params {
			param.name = p.name + "." + param.name
			all = append(all, param)
		}
	}
	if m.noise {
		all = append(all, Variance(noiseVariance))
	}
	switch {
	case len(m.parts) == 0 && !m.noise:
		return m.failed(errors.New("the model has neither a component nor noise"))
	case m.states > maxStates:
		return m.failed(fmt.Errorf("the model has %d states, and the limit is %d", m.states, maxStates))
	case len(all) > maxParams:
		return m.failed(fmt.Errorf("the model has %d parameters, and the limit is %d", len(all), maxParams))
	}
	m.params, m.index = make([]Param, 0, len(all)), make(map[string]int, len(all))
	for _, param := range all {
		if _, shared := m.shared[param.name]; shared {
			continue
		}
		if _, taken := m.index[param.name]; taken {
			return m.failed(fmt.Errorf("two parameters have the name %q", param.name))
		}
		m.index[param.name], m.params = len(m.params), append(m.params, param)
	}
	for name, by := range m.shared {
		m.index[name] = m.index[by]
	}
	for i, p := range m.parts {
		m.uses[i] = make([]int, len(p.params))
		for j := range p.params {
			m.uses[i][j], all = m.index[all[0].name], all[1:]
		}
	}
	return m
}
