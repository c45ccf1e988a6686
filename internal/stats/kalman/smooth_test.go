package kalman

import (
	"errors"
	"math"
	"slices"
	"testing"
)

func TestMeansOnlyChangesNoMean(t *testing.T) {
	spared := 0
	for seed := range uint64(100) {
		family := randomFamily(seed, 600)
		s, f := family.system(), &Filter{Y: family.y}
		request := Request{Targets: [][]Entry{s.Jet[0].H, {{Col: 0, Value: 1}}}}
		want, err1 := f.Smooth(t.Context(), s, request)
		if err1 == nil && want.Widened {
			continue
		}
		request.MeansOnly = true
		got, err2 := f.Smooth(t.Context(), s, request)
		if err := errors.Join(err1, err2); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for i := range want.Mean {
			if !slices.EqualFunc(got.Mean[i], want.Mean[i], func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
				t.Errorf("seed %d: the means of target %d differ", seed, i)
			}
		}
		if got.Var == nil {
			spared++
		}
	}
	if spared < 50 {
		t.Errorf("only %d of 100 systems were spared their variances", spared)
	}
}
