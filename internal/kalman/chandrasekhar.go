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
// and is believed only if the two runs agree. The runs go side by side, two lanes each.
type chandrasekhar struct {
	*sweep
	begin, end int       // the first step after the diffuse phase, and the one after the last observation
	before     []float64 // S after the step before
	slots      []int     // of the states in it
	started    bool      // whether the first run is under way

	xv, next []float64 // a row (x, v, x, v) for each state, and then one for each computed row of F
	uu       []float64 // a row (u, u, u, u) for each state
	r, M     [runs]float64
	own      []int // the row of each state
	moved    []int // the row that holds its F x and w
}

const runs = 2

// pays reports whether the two runs cost less than the filter, which on a long series
// with few states has time to reach its steady state.
func pays(states, steps int) bool { return states >= 20 || states >= 6 && steps <= 4000 }

// newChandrasekhar returns nil where the recursions do not apply.
func newChandrasekhar(s *sweep, from int) *chandrasekhar {
	m := &s.system.Jet[0]
	if !pays(s.m, len(s.y)-from) || from != s.plan.first || !s.system.startsAnywhere() ||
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
	rows, places := simd.Lanes*(s.m+len(s.layout.computed)), make([]int, 3*s.m)
	c := &chandrasekhar{
		sweep: s, begin: s.plan.end(), end: end, slots: places[:s.m], own: places[s.m:][:s.m], moved: places[2*s.m:],
		before: s.arena.dirty(s.size()), xv: s.arena.zeros(rows), next: s.arena.dirty(rows), uu: s.arena.zeros(simd.Lanes * s.m),
	}
	for i, row := range s.layout.rowOf {
		if c.own[i], c.moved[i] = i, s.m+row; row < 0 {
			c.moved[i] = s.layout.heir[i]
		}
	}
	return c
}

// finishes is called after each update. It reports whether it has added all the later terms.
func (c *chandrasekhar) finishes(n int, sum *likelihood) bool {
	var sums [runs]likelihood
	switch n - c.begin {
	case 1: // the first run goes one step ahead, to where the second will start
		c.started = n+1 < c.end && c.start(0) && c.start(1) && c.run(n+1, n+2, &sums)
		fallthrough
	case 0:
		copy(c.before, c.S)
		copy(c.slots, c.slot)
	}
	if n != c.begin+2 || !c.started || !c.start(1) || !c.run(n+1, c.end, &sums) {
		return false
	}
	a, b := sums[0], sums[1]
	if !(math.Abs(a.logs-b.logs)+math.Abs(a.squares-b.squares) <= 1e-11*(float64(b.terms)+b.squares)) {
		return false
	}
	sum.terms, sum.logs, sum.squares = sum.terms+b.terms, sum.logs+b.logs, sum.squares+b.squares
	return true
}

// start begins a run from the change in V over the latest step, and reports whether that is of rank one.
func (c *chandrasekhar) start(run int) bool {
	change := func(i, j int) float64 { return c.S[c.slot[i]*c.w+c.slot[j]] - c.before[c.slots[i]*c.w+c.slots[j]] }
	variance := func(i int) float64 { return math.Abs(c.before[c.slots[i]*(c.w+1)]) }
	pivot, share := 0, 0.0
	for i := range c.m {
		if its := math.Abs(change(i, i)) / variance(i); its > share {
			pivot, share = i, its
		}
	}
	M := change(pivot, pivot)
	c.r[run], c.M[run] = c.sweep.r, M
	for i, slot := range c.slot {
		at, v := simd.Lanes*i+2*run, change(pivot, i)/M
		c.xv[at], c.xv[at+1], c.uu[at], c.uu[at+1] = c.S[c.m*c.w+slot], v, c.u[slot], c.u[slot]
		// The change is semidefinite, and so is what the pivot leaves of it: the diagonal tells all.
		if !(math.Abs(change(i, i)-M*v*v) <= 1e-10*variance(i)) {
			return false
		}
	}
	return true
}

// run takes the steps from begin to before end, and sums their terms. It reports whether all went well.
func (c *chandrasekhar) run(begin, end int, sums *[runs]likelihood) bool {
	xv, next, pace := c.xv, c.next, newPacer(c.ctx, simd.Lanes*c.m)
	var seen [simd.Lanes]float64
	var k simd.Coupling
	for n := begin; n < end; n++ {
		for row, terms := range c.value.F {
			simd.Combine(xv[simd.Lanes*(c.m+row):][:simd.Lanes], xv, terms, c.own)
		}
		simd.Combine(seen[:], xv, c.value.H, c.moved)
		for run := range runs {
			x, v := 2*run, 2*run+1
			e, s, r, M := c.y[n]-c.level-seen[x], seen[v], c.r[run], c.M[run]
			rNext := r + M*s*s
			if !c.gauge.holds(rNext) {
				return false
			}
			c.r[run], c.M[run] = rNext, M*r/rNext
			k.A[x], k.A[v] = M*s, M*s
			k.B[x], k.C[x], k.B[v] = e/rNext, e/rNext*M*s, -s/r // x' = F x + u' e / r'
			if c.counts(n) {
				sums[run].add(e, rNext)
			}
		}
		simd.Couple(next, c.uu, xv, c.moved, &k)
		if xv, next = next, xv; pace.step() != nil {
			return false
		}
	}
	c.xv, c.next = xv, next
	sums[0].flush()
	sums[1].flush()
	return true
}
