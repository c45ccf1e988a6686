package kalman

import (
	"context"
	"math/big"
	"slices"

	"kalmanac/internal/arith"
)

// An origin is the state from which the sweep begins: the jet of X0 and V0 before a step.
type origin struct {
	step int
	jet  []Matrices
}

// ownOrigin returns the system's own start, accurate to the given relative error.
func ownOrigin(ctx context.Context, s *System, step int, accuracy float64) (origin, error) {
	if len(s.Stationary) == 0 {
		return origin{step, s.Jet}, nil
	}
	jet, err := attempt[[]Matrices]{
		func(o arith.Ops[float64]) ([]Matrices, error) { return startJet(ctx, o, s, accuracy) },
		func(o arith.Ops[arith.Pair]) ([]Matrices, error) { return startJet(ctx, o, s, accuracy) },
		func(o arith.Ops[arith.Quad]) ([]Matrices, error) { return startJet(ctx, o, s, accuracy) },
		func(o arith.Ops[*big.Float]) ([]Matrices, error) { return startJet(ctx, o, s, accuracy) },
	}.from(0)
	return origin{step, jet}, err
}

func startJet[T any](ctx context.Context, o arith.Ops[T], s *System, accuracy float64) ([]Matrices, error) {
	c := calculus[T]{o, ProductRule(s.Params, len(s.Jet))}
	jet := make([]Matrices, len(s.Jet))
	for d := range jet {
		jet[d].X0, jet[d].V0 = s.Jet[d].X0, slices.Clip(s.Jet[d].V0)
	}
	for g, group := range s.Stationary {
		V, err := stationaryVariance(ctx, c, s, g, accuracy/o.Epsilon())
		if err != nil {
			return nil, err
		}
		for d := range jet {
			for i, row := range V[d] {
				for j, v := range row {
					if v := o.Float(v); v != 0 {
						jet[d].V0 = append(slices.Grow(jet[d].V0, (len(group)-i)*len(group)-j), Entry{Row: group[i], Col: group[j], Value: v})
					}
				}
			}
		}
	}
	return jet, nil
}
