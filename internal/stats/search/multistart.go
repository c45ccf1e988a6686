package search

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/optimize"
)

// halvingRounds are the steps that the climbs take in each round of a race.
var halvingRounds = []int{6, 8, 16, bfgsSteps}

// A trial is a seed, and once it has set off, its climb after the first round, or nil if it has none.
type trial struct {
	sync.Mutex
	stage *stage
	start start
	begun bool
	bfgs  *optimize.Quasi
	err   error
}

func (st *stage) trials(seeds []start) []*trial {
	field := make([]*trial, len(seeds))
	for i := range field {
		field[i] = &trial{stage: st, start: seeds[i]}
	}
	return field
}

// begin runs the first round, unless that has been done.
func (r *trial) begin(worker int) error {
	r.Lock()
	defer r.Unlock()
	if !r.begun {
		s := r.stage.on(worker)
		if r.bfgs, r.err = s.beginAtBest(r.start); r.bfgs != nil {
			r.err = s.advance(r.bfgs, halvingRounds[0], searchGain)
		}
		r.begun = true
	}
	return r.err
}

// successiveHalving has the runners climb a few steps at a time, and drops the lower half after each
// round. It returns the summits that were known and those that were reached.
func (st *stage) successiveHalving(field []*trial, summits []*localMaximum) ([]*localMaximum, error) {
	summits, err := st.finishBest(summits, field)
	if err != nil {
		return nil, err
	}
	var climbs []*optimize.Quasi
	for _, r := range field {
		climbs = append(climbs, r.bfgs)
	}
	for round, steps := range halvingRounds {
		if round > 0 {
			err = st.each(len(climbs), func(s surface, i int) error { return s.advance(climbs[i], steps, searchGain) })
		}
		if err != nil {
			return nil, err
		}
		climbs = slices.DeleteFunc(climbs, func(q *optimize.Quasi) bool { return q == nil })
		promise := func(q *optimize.Quasi) float64 { return q.F + min(q.Gain, 1) }
		slices.SortStableFunc(climbs, func(a, b *optimize.Quasi) int { return cmp.Compare(promise(b), promise(a)) })
		var going []*optimize.Quasi
		for i, q := range climbs {
			switch {
			case q.Done || q.Gain < searchGain || steps == bfgsSteps:
				summits = withMaximum(summits, &localMaximum{Maximum: Maximum{Values: st.Values(q.X), height: q.F}, model: st.nested, bfgs: q})
			case slices.ContainsFunc(climbs[:i], func(leader *optimize.Quasi) bool { return st.leads(leader, q) }):
			case slices.ContainsFunc(summits, func(top *localMaximum) bool { return st.leads(top.bfgs, q) }):
			default:
				going = append(going, q)
			}
		}
		climbs = going[:min(len(going), max(4, len(climbs)/2))]
	}
	return summits, nil
}

// leads reports whether the climb q is close behind the other, and so bound for the same summit.
func (st *stage) leads(leader, q *optimize.Quasi) bool {
	if lead := leader.F - q.F; lead < -sameHeight || lead > 0.2 || q.Gain > 0.3 {
		return false
	}
	var ours, theirs float64 // the size of the variances, whose common factor may be free
	for i, kind := range st.Kinds {
		if kind == model.VarianceKind {
			ours, theirs = math.Hypot(ours, q.X[i]), math.Hypot(theirs, leader.X[i])
		}
	}
	for i, kind := range st.Kinds {
		a, b := q.X[i], leader.X[i]
		switch kind {
		case model.VarianceKind:
			a, b = math.Abs(a)/ours, math.Abs(b)/theirs
		case model.BetweenKind:
			a, b = math.Acos(math.Abs(math.Cos(a))), math.Acos(math.Abs(math.Cos(b)))
		}
		if math.Abs(a-b) > 0.03*max(1, math.Abs(b)) {
			return false
		}
	}
	return true
}

// withMaximum adds a summit in its place, unless one of that height is known.
func withMaximum(summits []*localMaximum, top *localMaximum) []*localMaximum {
	if slices.ContainsFunc(summits, func(known *localMaximum) bool { return math.Abs(known.height-top.height) < sameHeight }) {
		return summits
	}
	summits = append(summits, top)
	slices.SortStableFunc(summits, func(a, b *localMaximum) int { return cmp.Compare(b.height, a.height) })
	return summits
}

// beginAtBest begins a climb from the best variant of a seed. It returns nil if none has a likelihood.
func (s surface) beginAtBest(variants start) (*optimize.Quasi, error) {
	var best []float64
	highest := math.Inf(-1)
	for _, values := range variants {
		x := s.Point(values)
		if len(variants) == 1 {
			return s.begin(x)
		}
		result, err := s.roughValue(x)
		if err != nil {
			return nil, err
		}
		if result == nil {
			continue
		}
		height, terms := result.Jet[0], float64(result.Terms)
		if s.Homogeneous {
			height += (result.Squares - terms - terms*math.Log(result.Squares/terms)) / 2
		}
		if height > highest {
			best, highest = x, height
		}
	}
	if best == nil {
		return nil, nil
	}
	return s.begin(best)
}
