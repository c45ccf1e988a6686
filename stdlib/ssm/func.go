package ssm

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/numdiff"
)

// Matrices are those of a component, or one of their derivatives:
//
//	x(n) = F x(n-1) + G v(n),   v ~ N(0, Q)
//	y(n) = H x(n)   + w(n),     w ~ N(0, R)
//
// G may be left out for the identity, and Q for no disturbance. In a derivative,
// whatever is left out is zero.
type Matrices struct {
	F, G, Q [][]float64
	H       []float64
	R       float64

	// X0 and V0 are the mean and variance of the states at time 0, if the component has a
	// start of its own. X0 may be left out for zeros.
	X0 []float64
	V0 [][]float64
}

// A Func is a component whose matrices come from Go functions. They are given the
// natural values of the parameters, in the order of Params, and are never called at
// the same time or with values outside the declared ranges.
type Func struct {
	Name   string // the parameters are called Name.param
	Params []Param

	Matrices func(p []float64) Matrices

	// First is the derivative in p[i], and Second in p[i] and p[j], with i ≤ j. Both are
	// checked before a result rests on them. One that is left out is replaced by
	// high-order differences of Matrices.
	First  func(p []float64, i int) Matrices
	Second func(p []float64, i, j int) Matrices

	// Diffuse lists the states, from 0, that start diffuse. The others start stationary,
	// or from X0 and V0. If Diffuse is nil and there is no V0, all are diffuse if F has an
	// eigenvalue on or outside the unit circle at the middle of the parameters' ranges.
	Diffuse []int

	// Seasonal makes seasonal adjustment take the component out.
	Seasonal bool
}

// A TimeFunc is a [Func] whose matrices change with the time n, which counts from 1 and
// runs on into a forecast. Its shapes and its start are those at n = 1.
type TimeFunc struct {
	Name     string
	Params   []Param
	Matrices func(n int, p []float64) Matrices
	First    func(n int, p []float64, i int) Matrices
	Second   func(n int, p []float64, i, j int) Matrices
	Diffuse  []int
	Seasonal bool
}

// String describes the component as a model would, or gives the mistake in it.
func (f Func) String() string { return New(f).WithoutNoise().String() }

// String describes the component as a model would, or gives the mistake in it.
func (f TimeFunc) String() string { return New(f).WithoutNoise().String() }

func (f Func) define() (*part, error) {
	t := TimeFunc{Name: f.Name, Params: f.Params, Diffuse: f.Diffuse, Seasonal: f.Seasonal}
	if f.Matrices != nil {
		t.Matrices = func(_ int, p []float64) Matrices { return f.Matrices(p) }
	}
	if f.First != nil {
		t.First = func(_ int, p []float64, i int) Matrices { return f.First(p, i) }
	}
	if f.Second != nil {
		t.Second = func(_ int, p []float64, i, j int) Matrices { return f.Second(p, i, j) }
	}
	return defineClosures(t, false)
}

func (f TimeFunc) define() (*part, error) { return defineClosures(f, true) }

// closures are a Func or a TimeFunc, ready to be called.
type closures struct {
	TimeFunc
	wording
	flattening
	timed  bool
	ranges []numdiff.Range
	turn   *sync.Mutex
}

// turns has a lock for each name of a component, so that its closures may share a
// buffer even when several models that hold it are fitted at once.
var turns sync.Map

func defineClosures(f TimeFunc, timed bool) (*part, error) {
	middle, err := declared(f.Name, f.Params)
	if err != nil {
		return nil, err
	}
	if f.Matrices == nil {
		return nil, fmt.Errorf("%s: the function Matrices is missing", f.Name)
	}
	turn, _ := turns.LoadOrStore(f.Name, new(sync.Mutex))
	c := &closures{TimeFunc: f, wording: wording{slices.Clone(f.Params), goEntry}, timed: timed, turn: turn.(*sync.Mutex)}
	for _, param := range f.Params {
		c.ranges = append(c.ranges, numdiff.Range{Lo: param.lo, Hi: param.hi})
	}
	var flat []float64
	err = c.call(1, middle, undifferentiated, func(m Matrices) (err error) {
		if c.flattening, err = newFlattening(m); err == nil {
			flat, err = c.flatten(m, false)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	p, err := customPart(f.Name, f.Params, c.shape, f.Diffuse, func() transition { return c.transition(middle, flat) })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	p.seasonal, p.bind, p.notes = f.Seasonal, c.bind, c.notes()
	if f.First != nil || f.Second != nil {
		p.verify = c.verify
	}
	return p, nil
}

// transition takes F from the flattened matrices at the middle. An entry that is zero there and
// beside it is taken to be always so.
func (c *closures) transition(middle, flat []float64) transition {
	t, beside := transition{middle: flat[:c.starts[matG]]}, slices.Clone(middle)
	for i, p := range c.params {
		beside[i] += min(1, p.hi-middle[i]) / 1000
	}
	other, err := c.written(1, beside, undifferentiated)
	for k, v := range t.middle {
		t.links = append(t.links, v != 0 || err != nil || other[k] != 0)
	}
	return t
}

func (c *closures) notes() []string {
	which := "its derivatives"
	switch {
	case len(c.params) == 0 || c.First != nil && c.Second != nil:
		return nil
	case c.First != nil:
		which = "its second derivatives"
	case c.Second != nil:
		which = "its first derivatives"
	}
	return []string{which + " were not given, and come from high-order finite differences of its matrices"}
}

// byHand reports whether the user gave a closure for d.
func (c *closures) byHand(d derivative) bool {
	return d.i < 0 || d.j < 0 && c.First != nil || d.j >= 0 && c.Second != nil
}

// closure names the call that gives d.
func (c *closures) closure(d derivative) string {
	switch {
	case d.i < 0:
		return "Matrices"
	case d.j < 0:
		return fmt.Sprintf("First with i = %d", d.i)
	}
	return fmt.Sprintf("Second with i = %d, j = %d", d.i, d.j)
}

// call runs the closure for d, and passes its result to use before another call can change it.
func (c *closures) call(n int, p []float64, d derivative, use func(Matrices) error) (err error) {
	c.turn.Lock()
	defer c.turn.Unlock()
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case error:
			err = fmt.Errorf("%s panicked%s: %w", c.closure(d), c.at(p, n), failure)
		default:
			err = fmt.Errorf("%s panicked%s: %v", c.closure(d), c.at(p, n), failure)
		}
	}()
	switch own := slices.Clone(p); {
	case d.i < 0:
		err = use(c.Matrices(n, own))
	case d.j < 0:
		err = use(c.First(n, own, d.i))
	default:
		err = use(c.Second(n, own, d.i, d.j))
	}
	if err != nil {
		return fmt.Errorf("in the result of %s%s, %w", c.closure(d), c.at(p, n), err)
	}
	return nil
}

func (c *closures) at(p []float64, n int) string {
	if !c.timed {
		n = 0
	}
	return c.where(p, n)
}

// written returns what the closure for d gives, flattened.
func (c *closures) written(n int, p []float64, d derivative) (flat []float64, err error) {
	err = c.call(n, p, d, func(m Matrices) (err error) {
		flat, err = c.flatten(m, d != undifferentiated)
		return err
	})
	return flat, err
}

// point prepares to difference the matrices at time n.
func (c *closures) point(n int, p []float64) *numdiff.Point {
	return numdiff.At(func(p []float64) []float64 {
		flat, _ := c.written(n, p, undifferentiated) // where it fails, the matrices are undefined
		return flat
	}, p, c.ranges)
}

func estimate(at *numdiff.Point, d derivative) []numdiff.Estimate {
	if d.j < 0 {
		return at.First(d.i)
	}
	return at.Second(d.i, d.j)
}

func (c *closures) differenced(n int, p []float64, d derivative) ([]float64, error) {
	flat, at := make([]float64, c.starts[matrixCount]), c.point(n, p)
	if d.j > d.i && at.Separate(d.i, d.j) {
		return flat, nil
	}
	estimates := estimate(at, d)
	if len(estimates) != len(flat) {
		return nil, fmt.Errorf("the function Matrices fails on one call and not on another%s", c.at(p, n))
	}
	for k, e := range estimates {
		if flat[k] = e.Value; !finite(e.Err) {
			return nil, valueError{slopeError{fmt.Errorf("differences cannot find %s, as the entry is not smooth there%s",
				c.derivative(d, goEntry(c.place(k))), c.at(p, n))}}
		}
	}
	return flat, nil
}

func (c *closures) steps(on timeline) int {
	if c.timed {
		return on.steps
	}
	return 1
}

func (c *closures) bind(on timeline) (source, error) {
	return func(p []float64, d derivative, out *block) error {
		get := c.differenced
		if c.byHand(d) {
			get = c.written
		}
		var opening []float64
		var paths [][]float64 // of the entries that have moved from their opening values
		for n := range c.steps(on) {
			flat, err := get(n+1, p, d)
			if on.ctx.Err() != nil {
				return on.ctx.Err()
			} else if err != nil {
				return err
			}
			if d == undifferentiated {
				dropRoundedSines(flat, c.shape.states())
			}
			if n == 0 {
				opening, paths = flat, make([][]float64, len(flat))
			}
			for k, v := range flat[:c.starts[matX0]] {
				if paths[k] == nil && n > 0 && v != opening[k] {
					paths[k] = slices.Repeat(opening[k:k+1], on.steps)
				}
				if paths[k] != nil {
					paths[k][n] = v
				}
			}
		}
		for k, v := range opening {
			if paths[k] != nil {
				v = 0
			} else if v == 0 {
				continue
			}
			id, row, col := c.place(k)
			*out.matrix(id) = append(*out.matrix(id), kalman.Entry{Row: row, Col: col, Value: v, Path: paths[k]})
		}
		return c.admit(out, p, d)
	}, nil
}

// dropRoundedSines clears the ±1.2e-16 that math.Sin leaves in a rotation by π. The
// diffuse start has no threshold, and would take it for a real coupling.
func dropRoundedSines(F []float64, m int) {
	for i := range m {
		for j := range i {
			if a, b := &F[i*m+j], &F[j*m+i]; *a == -*b && math.Abs(*a) < 1e-14*math.Abs(F[i*m+i]) {
				*a, *b = 0, 0
			}
		}
	}
}
