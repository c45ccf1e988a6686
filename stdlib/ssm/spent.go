package ssm

import (
	"fmt"
	"math"
	"slices"

	"kalmanac/internal/kalman"
)

// A diffuse start can change what a likelihood means without any error, and a result then says so.

// costlyStart is the loss of log-likelihood, to a start that is barely determined, that gets a note.
const costlyStart = 10

// startNotes returns the cautions on the diffuse start of the result that was just evaluated.
func (w *worker) startNotes(result *kalman.Result) (notes []string, err error) {
	if left := len(w.system.Diffuse) - len(result.Spent); left > 0 {
		notes = append(notes, fmt.Sprintf("The data determine only %d of the %d diffuse states: components overlap, covariates are collinear, or a season is never observed.",
			len(result.Spent), len(w.system.Diffuse)))
	}
	if !result.Faint {
		return notes, nil
	}
	track, err := w.filter.Track(w.ctx, &w.system, false)
	if err != nil {
		return nil, w.explain(err)
	}
	variances := track.Variance
	for n, y := range w.data {
		if !finite(y) || finite(variances[n]) && w.omitted != nil && w.omitted[n] {
			variances[n] = math.NaN()
		}
	}
	sorted := slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(variances), func(r float64) bool { return !finite(r) })))
	cost, last, learning := 0.0, 0, false
	for n, r := range variances {
		switch ratio := r / sorted[len(sorted)/2]; {
		case math.IsInf(r, 1): // spent
			learning = true
		case ratio <= 2:
			learning = false
		case learning && finite(r):
			cost, last = cost+math.Log(ratio)/2, n
		}
	}
	if cost > costlyStart {
		notes = append(notes, fmt.Sprintf("The observations spent on the diffuse start say little of it, as with a gradual onset or the harmonics of a long period. "+
			"Wide predictions up to %s cost about %.0f of the log-likelihood: to compare models fairly, Omit those terms from all, or give the states a V0.", w.place(last), cost))
	}
	return notes, nil
}
