package ssm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"kalmanac/internal/stats/kalman"
	"kalmanac/stdlib/series"
)

// A Component is one additive part of a model: a built-in one such as [Trend], or the
// user's own, written as a [Formula], a [Func] or a [TimeFunc].
type Component interface {
	// define returns a fresh description of the component.
	define() (*part, error)
}

// The limits on a model's size. A step of the filter costs the square of the states.
const (
	maxStates = 2000
	maxParams = 200
)

// A part is all that a model knows of a component, built in or not.
type part struct {
	name   string // the prefix of its parameters
	label  string // how it is written, as "Trend(2)"
	params []Param
	states int
	shocks int // the columns of G

	diffuse  []int // the states with a flat prior; the others start stationary
	ownStart bool  // instead the block's X0 and V0 give the others' start

	// bind ties the component to a series' dates and a number of steps.
	bind func(timeline) (source, error)

	// The rest may be left out.

	lags     []lagGroup
	seasonal bool // whether seasonal adjustment takes it out
	named    []namedState

	written      bool // by the user
	trend        bool // its diffuse states are those of a polynomial, so it takes up any constant
	wholePattern bool // they are those of every pattern of one period

	notes     []string // what a result that rests on this component must say
	startNote string   // and what it must say under the default start

	// fromFirst sets the mean of the start FirstObservations, given the series and the mean of its first values.
	fromFirst func(x0, y []float64, mean float64)

	// verify checks derivatives that were written by hand or may lose digits, at the values p and in the
	// parameters that are differentiated.
	verify func(on timeline, p []float64, free []int) (notes []string, err error)
}

// A namedState is a state that is of interest by itself, such as a slope.
type namedState struct {
	name        string
	state       int
	coefficient bool // it is constant, and belongs in the table of coefficients
}

// A timeline is what a component is bound to. Step n, from 0, is at y.Date(n).
type timeline struct {
	ctx   context.Context
	y     series.Series
	steps int    // y.Len(), or more for a forecast
	blind *[]int // collects the steps at which a covariate is missing, as y is
}

// A source appends to out the nonzero entries of a component's matrices at the natural
// values p, or those of one of their derivatives. It is called from several goroutines.
type source func(p []float64, d derivative, out *block) error

// A derivative is in the parameters i and j, with i ≤ j. The first derivative has j = -1,
// and the matrices themselves have both so.
type derivative struct{ i, j int }

var undifferentiated = derivative{-1, -1}

func first(i int) derivative { return derivative{i, -1} }

// derivativesIn lists the first and then the second derivatives in the parameters.
func derivativesIn(params []int) (all []derivative) {
	for _, i := range params {
		all = append(all, first(i))
	}
	for a, i := range params {
		for _, j := range params[a:] {
			all = append(all, derivative{i, j})
		}
	}
	return all
}

// A block holds a component's matrices, with its states counted from 0. Q and V0 list
// both their triangles. A Path has a value for each step, and is never changed afterwards.
type block struct {
	F, G, Q, H, R, X0, V0 []kalman.Entry
}

func (b *block) reset() {
	b.F, b.G, b.Q, b.H, b.R, b.X0, b.V0 = b.F[:0], b.G[:0], b.Q[:0], b.H[:0], b.R[:0], b.X0[:0], b.V0[:0]
}

func entry(row, col int, value float64) kalman.Entry {
	return kalman.Entry{Row: row, Col: col, Value: value}
}

// A builtin is a component that describes itself when it is asked.
type builtin func() (*part, error)

func (b builtin) define() (*part, error) { return b() }

// String returns the component as it is written, or the mistake in it.
func (b builtin) String() string {
	p, err := b()
	if err != nil {
		return err.Error()
	}
	return p.label
}

// timeless is the bind of a component that does not depend on time.
func timeless(s source) func(timeline) (source, error) {
	return func(timeline) (source, error) { return s, nil }
}

// Named gives a component another name, which its parameters take too. It tells two
// components of a kind apart: Named("weekly", Seasonal(7)) has the parameter "weekly.var".
func Named(name string, component Component) Component {
	return builtin(func() (*part, error) {
		p, err := describe(component)
		if err != nil {
			return nil, err
		}
		p.name, p.label = name, name+": "+p.label
		return p, nil
	})
}

// describe returns the checked description of a component.
func describe(c Component) (*part, error) {
	if c == nil {
		return nil, errors.New("a component is nil")
	}
	p, err := c.define()
	if err != nil {
		return nil, err
	}
	switch {
	case strings.TrimSpace(p.name) == "":
		return nil, errors.New("a component has no name")
	case p.name == noiseName:
		return nil, fmt.Errorf("the name %q belongs to the observation noise; give the component another", noiseName)
	}
	for i, param := range p.params {
		if err := param.validate(); err != nil {
			return nil, fmt.Errorf("%s: %w", p.name, err)
		}
		if slices.ContainsFunc(p.params[:i], func(q Param) bool { return q.name == param.name }) {
			return nil, fmt.Errorf("%s: the parameter %q is declared twice", p.name, param.name)
		}
	}
	p.diffuse = slices.Sorted(slices.Values(p.diffuse))
	for i, state := range p.diffuse {
		if state < 0 || state >= p.states {
			return nil, fmt.Errorf("%s: Diffuse lists state %d, but the states are numbered 0 to %d", p.name, state, p.states-1)
		}
		if i > 0 && state == p.diffuse[i-1] {
			return nil, fmt.Errorf("%s: Diffuse lists state %d twice", p.name, state)
		}
	}
	return p, nil
}

// upTo returns 0, 1, …, n-1.
func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
