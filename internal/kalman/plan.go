package kalman

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"kalmanac/internal/arith"
)

// A plan says which observations are spent on the diffuse states. It depends on the
// gaps and on F and H for those states, never on a variance or on the data.
type plan struct {
	first   int // the step at which A is the identity
	spends  []spend
	open    []int     // gaps whose prediction has infinite variance
	logFInf float64   // Σ log F∞
	weakest float64 // the least share of a pivot that survives cancellation, or 0 with no pivot
	units   []float64 // for each state its largest |H|, or 1 if it has none
}

type spend struct {
	step, pivot int
	gain        []float64
}

// end returns the step after the last spent observation.
func (p *plan) end() int {
	if len(p.spends) == 0 {
		return p.first
	}
	return p.spends[len(p.spends)-1].step + 1
}

// Each z is measured against the largest that its column has been able to give, which
// has the units of z. In float64 it is then clearly true, clearly rounding, or a reason
// for more digits.
const (
	clearlyTrue  = 1e-4
	clearlyNoise = 1e-12
)

// newPlan makes the plan for a diffusePart from the given step, in precisions from the given level up.
func newPlan(ctx context.Context, s *System, y []float64, first, level int) (*plan, error) {
	job := planning{ctx, s, y, first}
	return attempt[*plan]{
		func(o arith.Ops[float64]) (*plan, error) { return makePlan(o, job) },
		func(o arith.Ops[arith.Pair]) (*plan, error) { return makePlan(o, job) },
		func(o arith.Ops[*big.Float]) (*plan, error) { return makePlan(o, job) },
	}.from(level)
}

type planning struct {
	ctx    context.Context
	system *System
	y      []float64
	first  int
}

// diffusePart returns the entries of F and H that act on diffuse states.
func diffusePart(s *System) *System {
	is := s.isDiffuse()
	acting := func(list []Entry) []Entry {
		return slices.DeleteFunc(slices.Clone(list), func(e Entry) bool { return !is[e.Col] })
	}
	return &System{States: s.States, Diffuse: s.Diffuse, Jet: []Matrices{{F: acting(s.Jet[0].F), H: acting(s.Jet[0].H)}}}
}

// loadings returns each state's largest |H|.
func loadings(s *System) []float64 {
	largest := make([]float64, s.States)
	for _, e := range s.Jet[0].H {
		largest[e.Col] = max(largest[e.Col], math.Abs(e.Value))
		for _, v := range e.Path {
			largest[e.Col] = max(largest[e.Col], math.Abs(v))
		}
	}
	return largest
}

// shaken returns the system with its numbers moved by what rounding may have done to
// them. Whole numbers are taken to be exact.
func shaken(s *System, loading []float64) *System {
	rng := rand.New(rand.NewPCG(1, 1))
	shake := func(v, size float64) float64 {
		if v == math.Trunc(v) && math.Abs(v) < 1<<40 {
			return v
		}
		return v + size*0x1p-46*(2*rng.Float64()-1)
	}
	F, H := slices.Clone(s.Jet[0].F), slices.Clone(s.Jet[0].H)
	for which, list := range [...][]Entry{F, H} {
		for i := range list {
			e := &list[i]
			e.Value, e.Path = shake(e.Value, e.Value), slices.Clone(e.Path)
			for n, v := range e.Path {
				e.Path[n] = shake(v, [...]float64{v, loading[e.Col]}[which])
			}
		}
	}
	return &System{States: s.States, Diffuse: s.Diffuse, Jet: []Matrices{{F: F, H: H}}}
}

// A judge decides whether z is zero.
type judge[T any] struct {
	*factor[T]
	twin    *factor[T] // the factor of the shaken system, in the higher precisions
	loading []float64
	reach   []float64 // for each column, the largest Σ |H| |A| so far
	sums    []float64
}

func (j *judge[T]) look(n int, first bool) {
	for _, f := range [...]*factor[T]{j.factor, j.twin} {
		if f != nil {
			if !first {
				f.predict(n)
			}
			f.observe(n)
		}
	}
	sums := j.sums[:j.columns]
	clear(sums)
	for i, loading := range j.loading {
		if loading > 0 {
			for c, a := range j.A[0][i] {
				sums[c] += loading * math.Abs(j.ops.Float(a))
			}
		}
	}
	for c, sum := range sums {
		if sum > j.reach[c] {
			j.reach[c] = sum
		}
	}
}

// pivot returns the column that the observation tells most about, or -1 if z is zero,
// and whether the precision was enough to tell.
func (j *judge[T]) pivot() (column int, sure bool) {
	o, best, column := j.ops, 0.0, -1
	noise, doubt := clearlyNoise, clearlyTrue
	if j.twin != nil {
		noise, doubt = 1e4*o.Epsilon(), 100*math.Sqrt(o.Epsilon())
	}
	for c, z := range j.z[0] {
		size := math.Abs(o.Float(z))
		if size <= max(noise, best)*j.reach[c] {
			continue
		}
		// A true z, however small, hardly moves when the system is shaken.
		if j.twin == nil || math.Abs(o.Float(z)-o.Float(j.twin.z[0][c])) < 1e-3*size {
			best, column = size/j.reach[c], c
		}
	}
	return column, column < 0 || best >= doubt
}

func (j *judge[T]) spend(pivot int) {
	j.factor.spend(pivot)
	if j.twin != nil {
		j.twin.spend(pivot)
	}
	j.reach = dropColumn(j.reach, pivot)
}

func makePlan[T any](o arith.Ops[T], job planning) (*plan, error) {
	s, d := job.system, len(job.system.Diffuse)
	p := &plan{first: job.first, spends: make([]spend, 0, d), units: loadings(s)}
	j := judge[T]{factor: newFactor(o, s), loading: slices.Clone(p.units), reach: make([]float64, d), sums: make([]float64, d)}
	if o.Epsilon() < (arith.Plain{}).Epsilon() {
		j.twin = newFactor(o, shaken(s, j.loading))
	}
	for i, unit := range p.units {
		if unit == 0 {
			p.units[i] = 1
		}
	}
	gains := arith.Matrix[float64](d, s.States)
	eliminations := make([]elimination[T], 0, d)
	constant := !timeVarying(s.Jet[0].F, s.Jet[0].H)
	pace := newPacer(job.ctx, s.States*d)
	// With constant matrices, what d steps in a row do not see is never seen.
	for n, blind := job.first, 0; n < len(job.y) && j.columns > 0 && !(constant && blind >= d); n++ {
		if err := pace.step(); err != nil {
			return nil, err
		}
		j.look(n, n == job.first)
		if slices.ContainsFunc(j.reach, func(size float64) bool { return size > 1e290 }) {
			return nil, &StepError{n, ErrOverflow}
		}
		pivot, sure := j.pivot()
		switch {
		case !sure:
			return nil, &lossError{n, &StepError{n, ErrPrecision}}
		case pivot < 0:
			blind++
		case missing(job.y[n]):
			p.open, blind = append(p.open, n), 0
		default:
			p.logFInf += 2 * math.Log(arith.Abs(o, j.z[0][pivot]))
			if share := arith.Abs(o, j.z[0][pivot]) / j.reach[pivot]; len(p.spends) == 0 || share < p.weakest {
				p.weakest = share
			}
			j.spend(pivot)
			gain := gains[len(p.spends)]
			for i, k := range j.gain[0] {
				gain[i] = o.Float(k)
			}
			p.spends, eliminations, blind = append(p.spends, spend{n, pivot, gain}), append(eliminations, j.last(pivot)), 0
		}
	}
	if j.columns > 0 {
		p.logFInf += logNullVolume(o, eliminations, d)
	} else if job.first > 0 && d > 0 {
		p.logFInf += 2 * float64(job.first) * logDiffuseDet(s)
	}
	return p, nil
}

// logNullVolume returns log det NᵀN, where N holds the columns that were never seen, in
// terms of the first δ. It is what the squared pivots lack of Π F∞.
func logNullVolume[T any](o arith.Ops[T], eliminations []elimination[T], d int) float64 {
	null := mat.NewDense(d, d-len(eliminations), nil)
	for i := range d {
		a := make([]T, d)
		a[i] = o.Of(1)
		for _, e := range eliminations {
			_, a = e.apply(o, a)
		}
		for c, v := range a {
			null.Set(i, c, o.Float(v))
		}
	}
	var qr mat.QR
	var r mat.Dense
	qr.Factorize(null)
	qr.RTo(&r)
	sum := 0.0
	for c := range d - len(eliminations) {
		sum += 2 * math.Log(math.Abs(r.At(c, c)))
	}
	return sum
}

// logDiffuseDet returns by how much each skipped leading gap scales log √Π F∞.
func logDiffuseDet(s *System) float64 {
	F := mat.NewDense(len(s.Diffuse), len(s.Diffuse), nil)
	for _, e := range s.Jet[0].F {
		F.Set(slices.Index(s.Diffuse, e.Row), slices.Index(s.Diffuse, e.Col), e.Value)
	}
	logDet, _ := mat.LogDet(F)
	if math.IsInf(logDet, 0) {
		return 0 // a singular F has no such scale, and the start is then at the first observation
	}
	return logDet
}
