package kalman

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"kalmanac/internal/stats/arith"
	"kalmanac/internal/stats/deriv"
)

// A Simulator draws paths of a system. It serves one goroutine.
type Simulator struct {
	system      *System
	start, step root // of V0, and of W
}

// NewSimulator prepares to draw from s, which must not change while it is in use.
func NewSimulator(ctx context.Context, s *System) (*Simulator, error) {
	s = s.upTo(0)
	V0 := slices.Clone(s.Jet[0].V0)
	for g, group := range s.Stationary {
		c := calculus[arith.Pair]{arith.Double{}, deriv.ProductRule(0, 1)}
		V, err := stationaryVariance(ctx, c, s, g, tolerance/c.ops.Epsilon(), new(startRoom[arith.Pair]))
		if loss, ok := errors.AsType[*lossError](err); ok {
			err = loss.final
		}
		if err != nil {
			return nil, err
		}
		for i, row := range V[0] {
			for j, v := range row {
				V0 = append(V0, Entry{Row: group[i], Col: group[j], Value: c.ops.Float(v)})
			}
		}
	}
	return &Simulator{s, newRoot(V0, 0), newRoot(s.Jet[0].W, 0)}, nil
}

// Draw returns the states and the observations at each step. At the first step the
// diffuse states have the given values, in the order of System.Diffuse.
func (sim *Simulator) Draw(ctx context.Context, rng *rand.Rand, steps int, diffuse []float64) (states [][]float64, y []float64, err error) {
	m := &sim.system.Jet[0]
	states, y = arith.Matrix[float64](steps, sim.system.States), make([]float64, steps)
	before := make([]float64, sim.system.States)
	for _, e := range m.X0 {
		before[e.Row] += e.Value
	}
	sim.start.addDraw(before, rng)
	noise, moving, pace := sim.step, timeVarying(m.W), newPacer(ctx, len(m.F)+len(m.W))
	for n, x := range states {
		if err := pace.step(); err != nil {
			return nil, nil, err
		}
		for i := range m.F {
			x[m.F[i].Row] += m.F[i].At(n) * before[m.F[i].Col]
		}
		if moving {
			noise = newRoot(m.W, n)
		}
		noise.addDraw(x, rng)
		if n == 0 {
			for k, state := range sim.system.Diffuse {
				x[state] = diffuse[k]
			}
		}
		R := 0.0
		for i := range m.R {
			R += m.R[i].At(n)
		}
		y[n] = math.Sqrt(R) * rng.NormFloat64()
		for i := range m.H {
			y[n] += m.H[i].At(n) * x[m.H[i].Col]
		}
		if math.IsNaN(y[n]) || math.IsInf(y[n], 0) {
			return nil, nil, &StepError{n, ErrOverflow}
		}
		before = x
	}
	return states, y, nil
}

// A root is the columns of an L with L Lᵀ = V, for a V that may be singular.
type root [][]Entry

// newRoot factors the entries at step n by Cholesky's method. It takes first the state
// with most of its variance left, so that what it drops at the end is only rounding.
func newRoot(entries []Entry, n int) (L root) {
	var states []int
	for i := range entries {
		states = append(states, entries[i].Row, entries[i].Col)
	}
	slices.Sort(states)
	states = slices.Compact(states)
	V, whole := arith.Matrix[float64](len(states), len(states)), make([]float64, len(states))
	for k := range entries {
		i, _ := slices.BinarySearch(states, entries[k].Row)
		j, _ := slices.BinarySearch(states, entries[k].Col)
		V[i][j] += entries[k].At(n)
		whole[i] = V[i][i]
	}
	for range states {
		pivot, most := -1, 1e-15
		for i := range V {
			if whole[i] > 0 && V[i][i]/whole[i] > most {
				pivot, most = i, V[i][i]/whole[i]
			}
		}
		if pivot < 0 {
			break
		}
		var column []Entry
		for i, v := range V[pivot] {
			if v != 0 && whole[i] > 0 {
				column = append(column, Entry{Row: states[i], Col: i, Value: v / math.Sqrt(V[pivot][pivot])})
			}
		}
		for _, a := range column {
			for _, b := range column {
				V[a.Col][b.Col] -= a.Value * b.Value
			}
		}
		L, whole[pivot] = append(L, column), 0
	}
	return L
}

func (L root) addDraw(x []float64, rng *rand.Rand) {
	for _, column := range L {
		z := rng.NormFloat64()
		for i := range column {
			x[column[i].Row] += z * column[i].Value
		}
	}
}
