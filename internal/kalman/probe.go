package kalman

import (
	"math"
	"math/rand/v2"

	"kalmanac/internal/simd"
)

// A probe follows rounding errors through the filter. An error E in V goes on as L E Lᵀ, with
// L = (I - K H) F, and may grow for long before it shows: in a direction that no noise
// reaches, or from states that H does not see. Each step adds about ε diag V to it. So a
// random z that goes on as L z, and gains that variance at each step, has ε (H z)² for the
// error in r. That costs O(m) a step. Four are run, lest one miss a direction.
type probe struct {
	*layout
	limit   float64   // of (H z)² / r
	z, next []float64 // a row of draws for each state, and then for each computed row of F
	total   float64   // of what that does to each term so far
	least   float64   // r so far
	seen    draws     // H z

	// What update needs of the filter, by state: the gain, and the diagonal of V before the update.
	K, variances []float64

	rng rand.PCG
}

type draws = [simd.Lanes]float64

// slack allows for the errors' signs, which the probe takes to be all alike.
const slack = 10

// normals are standard normal draws whose mean is zero.
var normals = func() (table [1024]draws) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range len(table) / 2 {
		for lane := range simd.Lanes {
			v := rng.NormFloat64()
			table[i][lane], table[len(table)-1-i][lane] = v, -v
		}
	}
	return table
}()

// newProbe begins with the errors that a start has inherited, which may be nil, and those of its own rounding.
func newProbe(l *layout, limit float64, start *Matrices, inherited []float64, a *arena) *probe {
	size := simd.Lanes * (len(l.heir) + len(l.computed))
	p := &probe{layout: l, limit: slack * limit, least: math.MaxFloat64, z: a.zeros(size), next: a.dirty(size), K: a.dirty(len(l.heir)), variances: a.dirty(len(l.heir))}
	copy(p.z, inherited)
	for i, e := range start.V0 {
		if e.Row == e.Col {
			simd.AddScaled(p.z[simd.Lanes*e.Row:][:simd.Lanes], math.Sqrt(math.Abs(e.Value)), normals[i%len(normals)][:])
		}
	}
	return p
}

// step follows a step of the filter, and reports whether its prediction variance r can be trusted.
func (p *probe) step(c *coefficients, outcome outcome, e, r float64) bool {
	if outcome == skipped {
		clear(p.K)
	}
	p.predict(c)
	p.update()
	if outcome != predicted {
		return true
	}
	s := &p.seen
	share := (s[0]*s[0] + s[1]*s[1] + s[2]*s[2] + s[3]*s[3]) / (simd.Lanes * r)
	p.total, p.least = p.total+share*(1+e*e/r), min(p.least, r)
	return share <= p.limit
}

// row returns the draws of a state, as predict has left them.
func (p *probe) row(i int) *draws {
	at := p.heir[i]
	if row := p.rowOf[i]; row >= 0 {
		at = len(p.heir) + row
	}
	return (*draws)(p.z[simd.Lanes*at:])
}

// predict takes z to F z, and sees it through H.
func (p *probe) predict(c *coefficients) {
	if len(c.F) > 0 {
		simd.Extend(p.z, len(p.heir), c.F)
	}
	var s0, s1, s2, s3 float64
	for _, h := range c.H {
		z := p.row(h.Index)
		s0, s1, s2, s3 = s0+h.Coef*z[0], s1+h.Coef*z[1], s2+h.Coef*z[2], s3+h.Coef*z[3]
	}
	p.seen = draws{s0, s1, s2, s3}
}

// update takes K H z away, and adds the step's own rounding.
func (p *probe) update() {
	s, at := p.seen, uint(p.rng.Uint64())
	for i, k := range p.K {
		z, size, noise := p.row(i), math.Sqrt(math.Abs(p.variances[i])), &normals[(at+uint(i))%uint(len(normals))]
		next := (*draws)(p.next[simd.Lanes*i:])
		next[0] = z[0] - k*s[0] + size*noise[0]
		next[1] = z[1] - k*s[1] + size*noise[1]
		next[2] = z[2] - k*s[2] + size*noise[2]
		next[3] = z[3] - k*s[3] + size*noise[3]
	}
	p.z, p.next = p.next, p.z
}

// addTo notes in the result what the probe has seen of a filter with that ε.
func (p *probe) addTo(result *Result, ε float64) {
	result.rounding, result.least = result.rounding+ε*p.total, min(result.least, p.least)
}

// bequest returns z for a filter whose ε is that many times larger.
func (p *probe) bequest(coarser float64) []float64 {
	z := make([]float64, simd.Lanes*len(p.heir))
	simd.AddScaled(z, 1/math.Sqrt(coarser), p.z)
	return z
}

func errGrowth(n int) error { return &lossError{n, &StepError{n, ErrGrowth}} }
