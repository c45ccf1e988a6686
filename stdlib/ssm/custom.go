package ssm

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"kalmanac/internal/stats/kalman"
)

//lint:file-ignore ST1005 The messages begin with the names of matrices.

// What the components that a user writes have in common: their shapes, the choice of
// their start, and the checks of their variances.

// A matrixID is one of a component's matrices.
type matrixID int

const (
	matF matrixID = iota
	matG
	matQ
	matH
	matR
	matX0
	matV0
	matrixCount
)

func (id matrixID) String() string { return [...]string{"F", "G", "Q", "H", "R", "X0", "V0"}[id] }

func (b *block) matrix(id matrixID) *[]kalman.Entry {
	return [...]*[]kalman.Entry{&b.F, &b.G, &b.Q, &b.H, &b.R, &b.X0, &b.V0}[id]
}

// A size is that of a matrix. The zero size stands for one that is left out.
type size struct{ rows, cols int }

func (s size) given() bool { return s.rows > 0 }

func (s size) String() string { return fmt.Sprintf("%d×%d", s.rows, s.cols) }

// A shape is the sizes of a component's matrices as they were written. X0 is a column.
type shape [matrixCount]size

func (s shape) states() int { return s[matF].rows }
func (s shape) shocks() int { return s[matQ].rows }

// check reports matrices that do not fit together.
func (s shape) check() error {
	m, F, G, Q, H := s.states(), s[matF], s[matG], s[matQ], s[matH]
	switch {
	case s[matR].given() && s[matR] != size{1, 1}:
		return fmt.Errorf("R is %v, but must be one number, as there is one observation at a time", s[matR])
	case !F.given() && s != (shape{matR: {1, 1}}):
		return errors.New("F is missing: it takes the states from one time to the next")
	case !F.given():
		return nil // observation noise alone
	case m > maxStates || Q.rows > maxStates:
		return fmt.Errorf("F is %v and Q is %v, and the limit is %d states", F, Q, maxStates)
	case F.cols != m:
		return fmt.Errorf("F is %v, but must be square, with a row and a column for each state", F)
	case !H.given():
		return errors.New("H is missing: it says how the states are observed")
	case H != size{1, m}:
		return fmt.Errorf("H is %v, but F is %v, so H must be one row of %d", H, F, m)
	case Q.rows != Q.cols:
		return fmt.Errorf("Q is %v, but must be square, with a row and a column for each disturbance", Q)
	case G.given() && !Q.given():
		return errors.New("G is given, but Q is missing: it is the variance of the disturbances")
	case G.given() && G != size{m, Q.rows}:
		return fmt.Errorf("G is %v, but F is %v and Q is %v, so G must be %v", G, F, Q, size{m, Q.rows})
	case !G.given() && Q.given() && Q.rows != m:
		return fmt.Errorf("Q is %v, but F is %v: make Q %[2]v, or give a %v G that says which states the disturbances enter", Q, F, size{m, Q.rows})
	case s[matX0].given() && s[matX0] != size{m, 1}:
		return fmt.Errorf("X0 is %v, but F is %v, so X0 must be a list of %d", s[matX0], F, m)
	case s[matX0].given() && !s[matV0].given():
		return errors.New("X0 is given, but V0 is missing: write zeros for a start that is known exactly")
	case s[matV0].given() && s[matV0] != F:
		return fmt.Errorf("V0 is %v, but must be %v, as F is", s[matV0], F)
	}
	return nil
}

// identityG returns the entries of a G that was left out.
func (s shape) identityG() (G []kalman.Entry) {
	if !s[matG].given() {
		for i := range s.shocks() {
			G = append(G, entry(i, i, 1))
		}
	}
	return G
}

// declared returns the middles of the parameters' ranges, or the mistake in a declaration.
func declared(name string, params []Param) (middle []float64, err error) {
	if strings.TrimSpace(name) == "" {
		return nil, errors.New("a component has no Name; its parameters are called after it")
	}
	if len(params) > maxParams {
		return nil, fmt.Errorf("%s: it has %d parameters, and the limit is %d", name, len(params), maxParams)
	}
	for _, p := range params {
		if err := p.validate(); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		middle = append(middle, p.middle())
	}
	return middle, nil
}

// customPart describes a user's component. Where diffuse is nil, it is decided from F.
func customPart(name string, params []Param, s shape, diffuse []int, F func() transition) (*part, error) {
	p := &part{
		name: name, label: name, params: slices.Clone(params), states: s.states(), shocks: s.shocks(),
		diffuse: diffuse, ownStart: s[matV0].given(), written: true,
	}
	if diffuse != nil || p.ownStart || p.states == 0 {
		return p, nil
	}
	return p, p.chooseStart(F())
}

// A wording speaks of a component as its author wrote it.
type wording struct {
	params []Param
	entry  func(id matrixID, row, col int) string
}

// values returns "a = 1, b = 2".
func (w wording) values(p []float64) string {
	var words []string
	for i, param := range w.params {
		words = append(words, fmt.Sprintf("%s = %.9g", param.name, p[i]))
	}
	return strings.Join(words, ", ")
}

// where ends a message with the values and, unless it is 0, the time.
func (w wording) where(p []float64, n int) string {
	place := w.values(p)
	if n > 0 {
		place = strings.TrimSuffix(fmt.Sprintf("n = %d, %s", n, place), ", ")
	}
	if place == "" {
		return ""
	}
	return " (at " + place + ")"
}

// derivative names a derivative of an entry.
func (w wording) derivative(d derivative, entry string) string {
	switch {
	case d.i < 0:
		return entry
	case d.j < 0:
		return fmt.Sprintf("the first derivative of %s in %s", entry, w.params[d.i].name)
	case d.i == d.j:
		return fmt.Sprintf("the second derivative of %s in %s", entry, w.params[d.i].name)
	}
	return fmt.Sprintf("the second derivative of %s in %s and %s", entry, w.params[d.i].name, w.params[d.j].name)
}

// admit reports a block with a number that is not finite, or a variance that is none.
func (w wording) admit(b *block, p []float64, d derivative) error {
	for id := range matrixCount {
		entries := *b.matrix(id)
		for _, e := range entries {
			n := slices.IndexFunc(e.Path, func(v float64) bool { return !finite(v) })
			if n >= 0 || !finite(e.Value) {
				err := fmt.Errorf("%s is %v, not a finite number%s", w.derivative(d, w.entry(id, e.Row, e.Col)), e.At(n), w.where(p, n+1))
				if d != undifferentiated {
					err = slopeError{err}
				}
				return valueError{err}
			}
		}
		if id != matQ && id != matR && id != matV0 {
			continue
		}
		if err := w.admitVariance(id, entries, p, d); err != nil {
			return valueError{err}
		}
	}
	return nil
}

func (w wording) admitVariance(id matrixID, entries []kalman.Entry, p []float64, d derivative) error {
	order, steps, plain := 0, 0, true
	for _, e := range entries {
		order, steps = max(order, e.Row+1, e.Col+1), max(steps, len(e.Path))
		negative := e.Value < 0 || e.Path != nil && slices.Min(e.Path) < 0
		plain = plain && e.Row == e.Col && !(negative && d == undifferentiated)
	}
	if plain {
		return nil
	}
	at := func(i, j int) string { return w.derivative(d, w.entry(id, i, j)) }
	v := make([][]float64, order)
	for i := range v {
		v[i] = make([]float64, order)
	}
	for n := range max(steps, 1) {
		largest := 0.0
		for _, e := range entries {
			v[e.Row][e.Col], largest = e.At(n), max(largest, math.Abs(e.At(n)))
		}
		var err error
		if d == undifferentiated {
			err = checkVarianceAs(id.String(), at, v)
		} else { // a matrix can be symmetric at these values alone
			for _, e := range entries {
				if x, y := v[e.Row][e.Col], v[e.Col][e.Row]; math.Abs(x-y) > 1e-6*largest {
					err = fmt.Errorf("%v is not symmetric: %s is %g and %s is %g", id, at(e.Row, e.Col), x, at(e.Col, e.Row), y)
				}
			}
		}
		if err != nil {
			return fmt.Errorf("%w%s", err, w.where(p, min(n+1, steps)))
		}
	}
	return nil
}

// addPath appends an entry that may change with time, as a constant if it does not.
func addPath(dst []kalman.Entry, row, col int, path []float64) []kalman.Entry {
	switch {
	case slices.ContainsFunc(path, func(v float64) bool { return v != path[0] }):
		return append(dst, kalman.Entry{Row: row, Col: col, Path: path})
	case path[0] != 0:
		return append(dst, entry(row, col, path[0]))
	}
	return dst
}
