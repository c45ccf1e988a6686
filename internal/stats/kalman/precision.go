package kalman

import (
	"errors"
	"math"
	"math/big"

	"kalmanac/internal/stats/arith"
)

// tolerance is the relative error that rounding may leave in any one prediction variance.
const tolerance = 3e-9

// calm is the cancellation in one step that the sweep can take over from.
const calm = 1e4

// A lossError says that the precision in use did not do for the given step.
type lossError struct {
	step  int
	final error // what to report if no precision does
}

func (e *lossError) Error() string { return e.final.Error() }

// A gauge watches for cancellation. Rounding errors made while a variance was large stay
// in V, and a covariate may grow to show them. So a prediction variance is measured
// against R + Σ H(i)² V(i,i), with each V(i,i) at its largest so far.
type gauge struct {
	limit, peak float64
	variances   []float64 // for each entry of H
}

func (g *gauge) reset() {
	g.peak = 0
	clear(g.variances)
}

// weigh returns the part of a step's size for entry k of H, whose state has the variance v.
func (g *gauge) weigh(k int, h, v float64) float64 {
	if !(v <= g.variances[k]) {
		g.variances[k] = v
	}
	return h * h * g.variances[k]
}

// note takes the size of a step.
func (g *gauge) note(size float64) {
	if !(size <= g.peak) {
		g.peak = size
	}
}

// holds reports whether the prediction variance r can be trusted.
func (g *gauge) holds(r float64) bool {
	return r > 1e-290 && g.peak <= g.limit*r && r < math.MaxFloat64
}

// failure explains why r, at step n, does not hold.
func (g *gauge) failure(n int, r float64) error {
	switch {
	case !(g.peak < math.MaxFloat64 && math.Abs(r) < math.MaxFloat64):
		return &StepError{n, ErrOverflow}
	case g.peak == 0:
		return &StepError{n, ErrNoVariance}
	}
	return &lossError{n, &StepError{n, ErrNoVariance}}
}

// An attempt is one computation, instantiated in each precision.
type attempt[R any] struct {
	plain  func(arith.Ops[float64]) (R, error)
	double func(arith.Ops[arith.Pair]) (R, error)
	wide   func(arith.Ops[arith.Quad]) (R, error)
	big    func(arith.Ops[*big.Float]) (R, error)
}

// precisions is the number of levels that an attempt can be made at.
const precisions = 4

// from makes the attempt with more and more digits, from the given level, until it has enough.
func (a attempt[R]) from(level int) (result R, err error) {
	for ; ; level++ {
		switch level {
		case 0:
			result, err = a.plain(arith.Plain{})
		case 1:
			result, err = a.double(arith.Double{})
		case 2:
			result, err = a.wide(arith.Wide{})
		default:
			result, err = a.inBig()
		}
		loss, ok := errors.AsType[*lossError](err)
		if !ok {
			return result, err
		}
		if level >= precisions-1 {
			return result, loss.final
		}
	}
}

func (a attempt[R]) inBig() (result R, err error) {
	defer func() {
		switch v := recover().(type) {
		case nil:
		case big.ErrNaN: // what float64 would have made a NaN of
			err = ErrOverflow
		default:
			panic(v)
		}
	}()
	return a.big(arith.Big{Bits: 960})
}
