package kalman

import (
	"math"
	"math/rand/v2"
	"slices"

	"kalmanac/internal/arith"
)

// Each z is measured against the largest that its column has been able to give, which
// has the units of z. In float64 it is then clearly true, clearly rounding, or a reason
// for more digits.
const (
	clearlyTrue  = 1e-4
	clearlyNoise = 1e-12
)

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
	outlook []float64 // for each column, the largest z that it would give untouched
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
			j.ops.AddSizes(sums, loading, j.A[0][i])
		}
	}
	for c, sum := range sums {
		if sum > j.reach[c] {
			j.reach[c] = sum
		}
	}
}

// pivot returns the column to solve the observation for, or -1 if z is zero, and whether
// the precision was enough to tell. A column that is yet to grow, such as a slope, is left
// for later: solved for early, it would multiply the errors of the first observations.
func (j *judge[T]) pivot() (column int, sure bool) {
	o, best, column, sure := j.ops, 0.0, -1, true
	noise, doubt := clearlyNoise, clearlyTrue
	if j.twin != nil {
		noise, doubt = 1e4*o.Epsilon(), 100*math.Sqrt(o.Epsilon())
	}
	for c, z := range j.z[0] {
		size := math.Abs(o.Float(z))
		// A true z, however small, hardly moves when the system is shaken.
		if size <= noise*j.reach[c] || j.twin != nil && !(math.Abs(o.Float(z)-o.Float(j.twin.z[0][c])) < 1e-3*size) {
			continue
		}
		merit, clear := size/max(j.reach[c], j.outlook[c]), size >= doubt*j.reach[c]
		if column < 0 || clear && !sure || clear == sure && merit > best {
			best, column, sure = merit, c, clear
		}
	}
	return column, sure
}

// outlook returns for each diffuse state the largest |H Fⁿ| over as many steps as there are such states.
func outlook(s *System, loading []float64) []float64 {
	rows := arith.Matrix[float64](3, s.States)
	row, next, largest := rows[0], rows[1], rows[2][:len(s.Diffuse)]
	copy(row, loading)
	F := s.Jet[0].F
	for range s.Diffuse {
		for c, i := range s.Diffuse {
			if size := math.Abs(row[i]); size > largest[c] {
				largest[c] = size
			}
		}
		clear(next)
		for i := range F {
			next[F[i].Col] += row[F[i].Row] * F[i].At(0)
		}
		row, next = next, row
	}
	return largest
}

func (j *judge[T]) spend(pivot int) {
	j.factor.spend(pivot)
	if j.twin != nil {
		j.twin.spend(pivot)
	}
	j.reach, j.outlook = dropColumn(j.reach, pivot), dropColumn(j.outlook, pivot)
}
