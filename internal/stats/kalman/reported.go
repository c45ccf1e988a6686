package kalman

import (
	"math"

	"kalmanac/internal/stats/arith"
	"kalmanac/internal/stats/simd"
)

// A report watches the variances that are handed out as they are: the states', and those of
// forecasts. Their errors need never show in a variance that the likelihood rests on.
type report struct {
	units []float64 // of the states
	peak  float64   // of the states' variances so far, in the units of the observations
}

func newReport(s *System) *report { return &report{units: unitsOf(s)} }

// reportHolds says whether those variances can be trusted, after the filter and its rounding estimate have taken step n.
func (f *forward[T]) reportHolds(n int, outcome outcome) bool {
	report, z, added := f.report, f.rounding.z, f.noise
	for i, unit := range report.units {
		report.peak = max(report.peak, unit*unit*f.rounding.variances[i])
	}
	for i := range f.rounded.W {
		if w := &f.rounded.W[i]; w.Row == w.Col {
			added += report.units[w.Row] * report.units[w.Row] * w.At(n)
		}
	}
	// A variance that is zero is held against a small part of what a step adds.
	floor, limit := 1e-4*max(added, 1e-30*report.peak), visible/f.ops.Epsilon()
	for i, unit := range report.units {
		if meanSquare((*simd.Row)(z[simd.Lanes*i:])) > limit*(arith.Abs(f.ops, f.V[0][i][i])+floor/(unit*unit)) {
			return false
		}
	}
	if outcome != skipped {
		return true
	}
	var Hz simd.Row
	for _, h := range f.rounded.H {
		simd.AddScaled(Hz[:], h.Coef, z[simd.Lanes*h.Index:][:simd.Lanes])
	}
	return !(meanSquare(&Hz) > limit*(math.Abs(f.ops.Float(f.r[0]))+floor))
}
