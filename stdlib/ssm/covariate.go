package ssm

import (
	"fmt"
	"math"
	"slices"

	"kalmanac/stdlib/series"
)

// covariate returns the values of x at each step: matched by date if both x and the
// series have dates, and otherwise by position.
//
// A covariate that enters the observation alone may have gaps where the series has. The
// likelihood does not need it there, so a stand-in serves, and the step is marked as blind.
func (on timeline) covariate(what string, x series.Series, inStates bool) ([]float64, error) {
	offset, err := on.y.Offset(x)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", what, err)
	}
	y, given := on.y.Values(), x.Values()
	needed := func(n int) bool { return inStates || n >= len(y) || !math.IsNaN(y[n]) }
	path := slices.Repeat([]float64{math.NaN()}, on.steps)
	var before, inside, after []int
	for n := range path {
		switch i := n - offset; {
		case i >= 0 && i < len(given) && !math.IsNaN(given[i]):
			path[n] = given[i]
		case !needed(n):
		case i < 0:
			before = append(before, n)
		case i < len(given):
			inside = append(inside, n)
		default:
			after = append(after, n)
		}
	}
	switch label := on.y.Label; {
	case after != nil:
		return nil, fmt.Errorf("%s ends too soon: %s missing, as it ends at %s and is needed up to %s",
			what, valuesAre(len(after)), label(offset+len(given)-1), label(after[len(after)-1]))
	case before != nil:
		return nil, fmt.Errorf("%s starts too late: %s missing, as it starts at %s and is needed from %s",
			what, valuesAre(len(before)), label(offset), label(before[0]))
	case inside != nil:
		return nil, fmt.Errorf("%s has gaps where it is needed: %s missing, the first at %s", what, valuesAre(len(inside)), label(inside[0]))
	}
	standIn := firstValue(path)
	for n, v := range path {
		if math.IsNaN(v) {
			path[n], *on.blind = standIn, append(*on.blind, n)
		}
	}
	return path, nil
}

func valuesAre(n int) string {
	if n == 1 {
		return "1 value is"
	}
	return fmt.Sprintf("%d values are", n)
}

// firstValue returns the first value that is not missing, or NaN.
func firstValue(values []float64) float64 {
	if i := slices.IndexFunc(values, finite); i >= 0 {
		return values[i]
	}
	return math.NaN()
}

// usableCovariate reports a series that cannot be a covariate of anything.
func usableCovariate(what string, x series.Series) error {
	if err := x.Err(); err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	if math.IsNaN(firstValue(x.Values())) {
		return fmt.Errorf("%s has no values", what)
	}
	return nil
}

// blindSteps lists for each part the steps at which one of its covariates is missing.
type blindSteps [][]int

// hide marks as unknown what rests on a stand-in of the given parts.
func (b blindSteps) hide(band Band) {
	for _, steps := range b {
		for _, n := range steps {
			band.Mean[n], band.Var[n] = math.NaN(), math.Inf(1)
		}
	}
}

// has reports whether any part is blind at step n.
func (b blindSteps) has(n int) bool {
	return slices.ContainsFunc(b, func(steps []int) bool { return slices.Contains(steps, n) })
}
