package kalman

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"kalmanac/internal/stats/arith"
	"kalmanac/internal/stats/deriv"
)

// A constant of huge variance is added to a trend with a weight θ, or feeds its slope with
// that weight. At θ = 0 the likelihood cannot see it.
func TestTheHessianOfAWeightThatHidesAWideState(t *testing.T) {
	for where, slope := range map[string]Matrices{"H": {H: []Entry{{Col: 0, Value: 1}}}, "F": {F: []Entry{{Row: 1, Col: 0, Value: 1}}}} {
		for _, variance := range []float64{1, 1e7, 1e12, 1e16, 1e31, 1e60} {
			t.Run(fmt.Sprint(where, variance), func(t *testing.T) {
				b := new(builder).noise(1.1).companion(0.3, 1).known(variance)
				b.m.H = nil
				s, y := b.trend(3, 0.37).system(), wiggle(100)
				s.Jet[1], s.Jet[2] = slope, Matrices{}

				f := &Filter{Y: y}
				got := evaluate(t, f, s, deriv.Hessian)
				if got.HessianNeedsDigits {
					got = evaluate(t, &Filter{Y: y, Precise: true}, s, deriv.Hessian)
				}
				if variance == 1 && got.Widened || got.HessianNeedsDigits {
					t.Errorf("widened %v, blurred %v", got.Widened, got.HessianNeedsDigits)
				}
				e := &evaluation{ctx: t.Context(), system: s, plan: f.plan, y: y, want: deriv.Hessian, accuracy: tolerance}
				if _, err := leadIn[*big.Float](arith.Big{Bits: 640}, e, len(y)); err != nil {
					t.Fatal(err)
				}
				if want := e.result.Jet[2]; !(math.Abs(got.Jet[2]/want-1) <= 1e-7) {
					t.Errorf("got %.12g, want %.12g", got.Jet[2], want)
				}
			})
		}
	}
}
