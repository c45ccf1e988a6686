package kalman

import (
	"math"
	"slices"

	"kalmanac/internal/simd"
)

// A chandrasekhar finishes a likelihood at O(m) a step. With constant matrices, no gaps
// and a start that is the same at every step, one more observation changes V by a matrix
// of rank one, V(n|n) - V(n-1|n-1) = M v vᵀ. With w = F v and s = H w,
//
//	u' = u + M s w     r' = r + M s²     v' = w - u s / r     M' = M r / r'
//
// Unlike the filter's, the rounding errors here are not forgotten, and a tiny variance
// can be drowned by them. So it is run twice, from steps that have rounded differently,
// and is believed only if the two runs agree.
type chandrasekhar struct {
	*sweep
	begin, end int       // the first step after the diffuse phase, and the one after the last observation
	before     []float64 // S after the step before
	slots      []int     // of the states in it
	runs       []*increment
}

// An increment is the state of one run, in the order of the states.
type increment struct {
	step    int
	x, u, v []float64
	r, M    float64
}

// With fewer states the two runs cost as much as the filter.
const chandrasekharStates = 20

// newChandrasekhar returns nil where the recursions do not apply.
func newChandrasekhar(s *sweep, from int) *chandrasekhar {
	m := &s.system.Jet[0]
	if s.m < chandrasekharStates || from != s.plan.first || !s.system.startsAnywhere() ||
		len(s.plan.spends) < len(s.system.Diffuse) || timeVarying(m.F, m.W, m.H, m.R) {
		return nil
	}
	end := len(s.y)
	for end > from && missing(s.y[end-1]) {
		end--
	}
	if slices.ContainsFunc(s.y[from:end], missing) {
		return nil
	}
	return &chandrasekhar{sweep: s, begin: s.plan.end(), end: end}
}

// finishes is called after each update. It reports whether it has added all the later terms.
func (c *chandrasekhar) finishes(n int, sum *likelihood) bool {
	if n < c.begin || n > c.begin+2 {
		return false
	}
	if n > c.begin {
		c.runs = append(c.runs, c.difference(n))
	}
	if n < c.begin+2 {
		c.before, c.slots = append(c.before[:0], c.S...), append(c.slots[:0], c.slot...)
		return false
	}
	if slices.Contains(c.runs, nil) {
		return false
	}
	a, b := c.run(c.runs[0], n+1), c.run(c.runs[1], n+1)
	if !(math.Abs(a.logs-b.logs)+math.Abs(a.squares-b.squares) <= 1e-11*(float64(b.terms)+b.squares)) {
		return false
	}
	sum.terms, sum.logs, sum.squares = sum.terms+b.terms, sum.logs+b.logs, sum.squares+b.squares
	return true
}

// difference factors the change in V over step n. It returns nil if that is not of rank one.
func (c *chandrasekhar) difference(n int) *increment {
	in := &increment{step: n, x: make([]float64, c.m), u: make([]float64, c.m), v: make([]float64, c.m), r: c.r}
	deviation, pivot, share := make([]float64, c.m), 0, 0.0
	change := func(i, j int) float64 { return c.S[c.slot[i]*c.w+c.slot[j]] - c.before[c.slots[i]*c.w+c.slots[j]] }
	for i, slot := range c.slot {
		in.x[i], in.u[i], deviation[i] = c.S[c.m*c.w+slot], c.u[slot], math.Sqrt(math.Abs(c.before[c.slots[i]*(c.w+1)]))
		if its := math.Abs(change(i, i)) / (deviation[i] * deviation[i]); its > share {
			pivot, share = i, its
		}
	}
	if in.M = change(pivot, pivot); in.M == 0 {
		return nil
	}
	for i := range in.v {
		in.v[i] = change(pivot, i) / in.M
	}
	// The change is semidefinite, and so is what the pivot leaves of it: the diagonal tells all.
	for i, v := range in.v {
		if !(math.Abs(change(i, i)-in.M*v*v) <= 1e-10*deviation[i]*deviation[i]) {
			return nil
		}
	}
	return in
}

// run filters to the end, and sums the terms from the given step on. It gives NaN if it fails.
func (c *chandrasekhar) run(in *increment, from int) (sum likelihood) {
	x, u, v, r, M := in.x, in.u, in.v, in.r, in.M
	Fx, w := make([]float64, c.m), make([]float64, c.m)
	pace := newPacer(c.ctx, c.m)
	for n := in.step + 1; n < c.end; n++ {
		for i, source := range c.layout.heir {
			Fx[i], w[i] = x[source], v[source]
		}
		for row, i := range c.layout.computed {
			Fx[i], w[i] = dots(c.value.F[row], x, v)
		}
		Hx, s := dots(c.value.H, Fx, w)
		e, next := c.y[n]-Hx, r+M*s*s
		if !c.gauge.holds(next) || pace.step() != nil {
			return likelihood{logs: math.NaN()}
		}
		x, Fx, v, w = Fx, x, w, v
		copy(w, v)
		simd.AddScaled(v, -s/r, u)
		simd.AddScaled(u, M*s, w)
		simd.AddScaled(x, e/next, u)
		if r, M = next, M*r/next; n >= from && c.counts(n) {
			sum.add(e, r)
		}
	}
	sum.flush()
	return sum
}

// dots returns the products of a sparse row with two vectors.
func dots(terms []simd.Term, a, b []float64) (withA, withB float64) {
	b = b[:len(a)]
	for _, t := range terms {
		withA += t.Coef * a[t.Index]
		withB += t.Coef * b[t.Index]
	}
	return withA, withB
}
