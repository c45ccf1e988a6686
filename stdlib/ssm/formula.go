package ssm

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"kalmanac/internal/stats/expr"
	"kalmanac/stdlib/series"
)

// A Formula is a component whose matrices are written as on paper:
//
//	x(n) = F x(n-1) + G v(n),   v ~ N(0, Q)
//	y(n) = H x(n)   + w(n),     w ~ N(0, R)
//
// Entries are divided by commas, and rows by semicolons or line ends, as in
// "rho*cos(w), rho*sin(w); -rho*sin(w), rho*cos(w)". An entry may use the parameters, the
// covariates, the time n (from 1), pi, + - * / ^ and the usual functions. Its derivatives
// are exact and automatic.
type Formula struct {
	Name   string // the parameters are called Name.param
	Params []Param

	// G may be left out for the identity, Q for no disturbance, and R for zero.
	F, G, Q, H, R string

	// X0 and V0 are the mean and variance of the states at time 0, if the component has a
	// start of its own. X0 may be left out for zeros.
	X0, V0 string

	// Covariates are series that the entries use by name. They are matched to the data by
	// date if both have dates, and otherwise by position.
	Covariates map[string]series.Series

	// Diffuse lists the states, from 0, that start diffuse. The others start stationary,
	// or from X0 and V0. If Diffuse is nil and there is no V0, all are diffuse if F has an
	// eigenvalue on or outside the unit circle at the middle of the parameters' ranges.
	Diffuse []int

	// Seasonal makes seasonal adjustment take the component out.
	Seasonal bool
}

// Err returns the first mistake in the formula, or nil.
func (f Formula) Err() error {
	_, err := describe(f)
	return err
}

// A parsedFormula is a Formula as expressions. It never changes once it is compiled.
type parsedFormula struct {
	wording
	graph    *expr.Graph
	matrices [matrixCount]expr.Matrix
	shape    shape

	covariateNames []string
	covariates     []series.Series
	sheets         map[derivative]*sheet // those that are not all zero
}

// A cell is an entry that is not zero.
type cell struct {
	id       matrixID
	row, col int
	node     expr.Node
}

// A sheet is the matrices, or one derivative of them, sorted by what an entry depends on.
type sheet struct {
	cells     []cell
	constants block
	static    cellGroup // parameters
	timed     cellGroup // time and covariates
	mixed     cellGroup // both
}

type cellGroup struct {
	cells   []cell
	program *expr.Program
}

func (f Formula) define() (*part, error) {
	middle, err := declared(f.Name, f.Params)
	if err != nil {
		return nil, err
	}
	c, err := f.compile()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	p, err := customPart(f.Name, f.Params, c.shape, f.Diffuse, func() transition { return c.transition(middle) })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	p.seasonal, p.bind, p.verify = f.Seasonal, c.bind, c.cancellations
	for i, param := range f.Params {
		if !c.graph.UsesParam(i) {
			p.notes = append(p.notes, "the parameter "+param.name+" is in none of its matrices")
		}
	}
	return p, nil
}

func (f Formula) compile() (*parsedFormula, error) {
	c := &parsedFormula{covariateNames: slices.Sorted(maps.Keys(f.Covariates))}
	c.wording = wording{slices.Clone(f.Params), c.entryName}
	var names []string
	for _, param := range f.Params {
		names = append(names, param.name)
	}
	var err error
	if c.graph, err = expr.NewGraph(names, c.covariateNames); err != nil {
		return nil, err
	}
	for _, name := range c.covariateNames {
		if err := usableCovariate("the covariate "+name, f.Covariates[name]); err != nil {
			return nil, err
		}
		c.covariates = append(c.covariates, f.Covariates[name])
	}
	var cells []cell
	for id, text := range [matrixCount]string{f.F, f.G, f.Q, f.H, f.R, f.X0, f.V0} {
		if cells, err = c.parse(cells, matrixID(id), text); err != nil {
			return nil, err
		}
	}
	if err := c.shape.check(); err != nil {
		return nil, err
	}
	return c, c.differentiate(cells)
}

// parse reads one matrix, and appends its cells.
func (c *parsedFormula) parse(cells []cell, id matrixID, text string) ([]cell, error) {
	m, err := c.graph.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%v, %w", id, err)
	}
	if id == matX0 && len(m) == 1 { // a row is as good as a column
		m = slices.Collect(slices.Chunk(m[0], 1))
	}
	c.matrices[id] = m
	for i, row := range m {
		c.shape[id] = size{len(m), len(row)}
		for j, node := range row {
			if id >= matX0 && c.graph.Timed(node) {
				return nil, errors.New(c.entryName(id, i, j) + " is at time 0, and cannot use n or a covariate")
			}
			if node != expr.Zero {
				cells = append(cells, cell{id, i, j, node})
			}
		}
	}
	return cells, nil
}

// entryName names an entry by its place, counted from 1, and its text.
func (c *parsedFormula) entryName(id matrixID, row, col int) string {
	text := c.graph.Text(c.matrices[id][row][col])
	if c.shape[id] == (size{1, 1}) {
		return fmt.Sprintf("%v = %s", id, text)
	}
	return fmt.Sprintf("%v, row %d, column %d (%s)", id, row+1, col+1, text)
}

// differentiate makes the sheets of the cells and of their first and second derivatives.
func (c *parsedFormula) differentiate(cells []cell) error {
	c.sheets = map[derivative]*sheet{undifferentiated: c.newSheet(cells)}
	c.sheets[undifferentiated].constants.G = append(c.sheets[undifferentiated].constants.G, c.shape.identityG()...)
	derive := func(d derivative, of []cell, in int) (derived []cell, err error) {
		for _, e := range of {
			if e.node, err = c.graph.Derivative(e.node, in); err != nil {
				return nil, err
			} else if e.node != expr.Zero {
				derived = append(derived, e)
			}
		}
		if derived != nil {
			c.sheets[d] = c.newSheet(derived, d.i, in)
		}
		return derived, nil
	}
	for i := range c.params {
		slopes, err := derive(first(i), cells, i)
		for j := i; j < len(c.params) && err == nil; j++ {
			_, err = derive(derivative{i, j}, slopes, j)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *parsedFormula) newSheet(cells []cell, in ...int) *sheet {
	s := &sheet{cells: cells}
	for _, e := range cells {
		group := &s.mixed
		if value, constant := c.graph.Constant(e.node); constant {
			*s.constants.matrix(e.id) = append(*s.constants.matrix(e.id), entry(e.row, e.col, value))
			continue
		} else if !c.graph.Timed(e.node) {
			group = &s.static
		} else if !c.graph.Parametric(e.node) {
			group = &s.timed
		}
		group.cells = append(group.cells, e)
	}
	for _, group := range []*cellGroup{&s.static, &s.timed, &s.mixed} {
		var nodes []expr.Node
		for _, e := range group.cells {
			nodes = append(nodes, e.node)
		}
		if nodes != nil {
			group.program = c.graph.Compile(nodes, in...)
		}
	}
	return s
}

// transition takes F at n = 1, with each covariate at its first value.
func (c *parsedFormula) transition(p []float64) (t transition) {
	var opening [][]float64
	for _, x := range c.covariates {
		opening = append(opening, []float64{firstValue(x.Values())})
	}
	nodes := slices.Concat(c.matrices[matF]...)
	run := c.graph.Compile(nodes).Run(p)
	run.At(1, opening)
	for k, node := range nodes {
		t.middle, t.links = append(t.middle, run.Value(k)), append(t.links, node != expr.Zero)
	}
	return t
}

// align returns the values at each step of the covariates that the matrices use.
func (c *parsedFormula) align(on timeline) ([][]float64, error) {
	paths := make([][]float64, len(c.covariates))
	for k, x := range c.covariates {
		used, inStates := false, false
		for _, e := range c.sheets[undifferentiated].cells {
			if c.graph.UsesCovariate(e.node, k) {
				used, inStates = true, inStates || e.id != matH && e.id != matR
			}
		}
		if used {
			var err error
			if paths[k], err = on.covariate("the covariate "+c.covariateNames[k], x, inStates); err != nil {
				return nil, err
			}
		}
	}
	return paths, nil
}

func (c *parsedFormula) bind(on timeline) (source, error) {
	covariates, err := c.align(on)
	if err != nil {
		return nil, err
	}
	values := c.sheets[undifferentiated]
	if err := affordable("the entries that change with time", float64(on.steps)*float64(len(values.timed.cells)+len(values.mixed.cells))); err != nil {
		return nil, err
	}
	// Paths without a parameter are worked out once.
	var tabulated map[*sheet]func() *block
	for _, s := range c.sheets {
		if s.timed.program == nil {
			continue
		} else if tabulated == nil {
			tabulated = map[*sheet]func() *block{}
		}
		tabulated[s] = sync.OnceValue(func() *block {
			b := new(block)
			s.timed.addPaths(b, nil, on.steps, covariates)
			return b
		})
	}
	return func(p []float64, d derivative, out *block) error {
		s := c.sheets[d]
		if s == nil {
			return nil
		}
		out.add(&s.constants)
		if s.static.program != nil {
			s.static.addValues(out, p)
		}
		if s.timed.program != nil {
			out.add(tabulated[s]())
		}
		if s.mixed.program != nil {
			s.mixed.addPaths(out, p, on.steps, covariates)
		}
		return c.admit(out, p, d)
	}, nil
}

func (b *block) add(more *block) {
	for id := range matrixCount {
		*b.matrix(id) = append(*b.matrix(id), *more.matrix(id)...)
	}
}

func (g *cellGroup) addValues(out *block, p []float64) {
	run := g.program.Run(p)
	for k, e := range g.cells {
		*out.matrix(e.id) = append(*out.matrix(e.id), entry(e.row, e.col, run.Value(k)))
	}
}

func (g *cellGroup) addPaths(out *block, p []float64, steps int, covariates [][]float64) {
	run, paths := g.program.Run(p), make([]float64, steps*len(g.cells))
	for n := range steps {
		run.At(n+1, covariates)
		for k := range g.cells {
			paths[k*steps+n] = run.Value(k)
		}
	}
	for k, e := range g.cells {
		*out.matrix(e.id) = addPath(*out.matrix(e.id), e.row, e.col, paths[k*steps:][:steps:steps])
	}
}
