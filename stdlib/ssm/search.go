package ssm

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"kalmanac/internal/climb"
	"kalmanac/internal/kalman"
	"kalmanac/internal/parallel"
	"kalmanac/internal/progress"
)

// A search looks for the global maximum. It solves the nested models first, smallest
// first, so that no model ends below one nested in it, and grows their maxima into seeds.
// Tasks share nothing and are judged in a fixed order, so the cores do not matter.
type search struct {
	*problem
	*scales
	nesting *nesting
	workers []*worker
	solved  []solution
	effort  float64 // 1, or less where a likelihood is costly
}

type solution struct {
	level   level
	summits []*summit // highest first
}

// A summit is a maximum of one of the nested models.
type summit struct {
	peak
	level       level
	frequencies []float64    // of the peaks of its residuals' periodogram
	climb       *climb.Quasi // until it has been finished
	explored    bool         // whether seeds have been made around it
}

const (
	sameHeight  = 1e-4 // two maxima closer than this count as one
	keptSummits = 4    // how many maxima of each model are finished
	searchGain  = 1e-5 // a climb with less in sight is taken to have arrived

	randomPerVariance = 1   // random seeds for each variance but the first
	randomPerShape    = 4   // and for each other parameter
	grownSummits      = 2   // how many maxima of a nested model are grown into seeds
	grownDepth        = 5.0 // if they are no further below its highest
	peakCount         = 6   // how many peaks of a periodogram are tried
)

// raceRounds are the steps that the climbs take in each round of a race.
var raceRounds = []int{6, 8, 16, quasiSteps}

// search solves every nested model. The whole one gets the given seeds besides its own.
func (s surface) search(given []seed) (*search, error) {
	sr := &search{problem: s.problem, scales: s.scales, nesting: newNesting(s.model, s.coordinates), workers: []*worker{s.worker}}
	work := float64(len(observed(s.data))) * float64(s.model.states+4) * float64(s.model.states+4)
	sr.effort = min(1, max(0.1, math.Sqrt(2e6/work)))
	for len(sr.workers) < parallel.Workers() {
		w := s.problem.worker()
		defer w.release()
		sr.workers = append(sr.workers, w)
	}
	levels := sr.nesting.levels()
	_, task := progress.Start(s.ctx, "Fit", len(levels)*stageSteps)
	defer task.End()
	for i, l := range levels {
		var seeds []seed
		if i == len(levels)-1 {
			seeds = given
		}
		summits, err := sr.stage(l).solve(seeds, task)
		if err != nil {
			return nil, err
		}
		sr.solved = append(sr.solved, solution{l, summits})
	}
	return sr, nil
}

// searchAll returns the maxima that a search finds, highest first.
func (s surface) searchAll() ([]peak, error) {
	seeds, err := s.pinnedSeeds()
	if err != nil {
		return nil, err
	}
	sr, err := s.search(seeds)
	if err != nil {
		return nil, err
	}
	var peaks []peak
	for i, top := range sr.solved[len(sr.solved)-1].summits {
		if i == 0 || top.stop == climb.Converged && !sr.nesting.dormant(top.values) {
			peaks = append(peaks, top.peak)
		}
	}
	if peaks == nil { // one plain climb will say why
		top, err := s.climbFrom(s.defaults)
		return []peak{top}, err
	}
	return peaks, nil
}

// each runs the tasks on all cores, each on the surface of the stage's model.
func (st *stage) each(n int, task func(s surface, i int) error) error {
	return parallel.EachOn(st.ctx, len(st.workers), n, func(worker, i int) error {
		return task(surface{st.workers[worker], st.coordinates, st.scales}, i)
	})
}

func (sr *search) scaled(count int) int { return int(math.Ceil(float64(count) * sr.effort)) }

// stageSteps is how many steps of progress a stage reports.
const stageSteps = 3

func (sr *search) stage(l level) *stage {
	free, held := sr.nesting.restrict(l, sr.defaults)
	return &stage{sr, l, free, newCoordinates(sr.model, free, held, sr.units), rand.New(rand.NewPCG(uint64(len(free)), 1))}
}

// solve returns the maxima of one nested model, from the given seeds and its own.
func (st *stage) solve(seeds []seed, task *progress.Task) ([]*summit, error) {
	sr, l := st.search, st.level
	if len(st.free) == 0 {
		return []*summit{{peak: peak{values: st.held}, level: l}}, nil
	}
	variances := len(st.freeOfKind(varianceKind))
	seeds = append(seeds, st.randomSeeds(sr.scaled(randomPerVariance*(variances-1)+randomPerShape*(len(st.free)-variances)))...)
	if len(sr.solved) == 0 {
		seeds = append(seeds, st.momentSeeds()...)
	}
	for _, smaller := range sr.solved {
		part, by, ok := sr.nesting.growth(smaller.level, l)
		for rank, from := range smaller.summits {
			if !ok || rank >= sr.scaled(grownSummits) || from.height < smaller.summits[0].height-grownDepth {
				break
			}
			if rank == 0 { // as it is, so that this model fits no worse
				seeds = append(seeds, seed{from.values})
			}
			if err := st.listen(from); err != nil {
				return nil, err
			}
			seeds = append(seeds, st.grownSeeds(from, part, by)...)
		}
	}
	summits, err := st.race(seeds, nil)
	task.Step()
	for err == nil && len(summits) > 0 && !summits[0].explored {
		summits[0].explored = true
		around := summits[0].values
		points := sr.scaled(min(max(len(observed(st.data)), 32), 600)) + 4
		summits, err = st.race(slices.Concat(st.switchSeeds(around), st.edgeSeeds(around), st.scanSeeds(around, points)), summits)
	}
	task.Step()
	if err != nil {
		return nil, err
	}
	defer task.Step()
	return st.finishBest(summits)
}

// listen finds the frequencies at which a nested model's residuals have most power. A wave
// beside a season's harmonic shows only when that season is held still.
func (st *stage) listen(top *summit) error {
	if top.frequencies != nil {
		return nil
	}
	hear := func(values []float64, count int) error {
		filtered, err := st.workers[0].filtered(values, false)
		if err != nil {
			return unlessValueError(err)
		}
		for _, ω := range spectralPeaks(filtered.Residuals().Values(), count) {
			if !slices.ContainsFunc(top.frequencies, func(known float64) bool { return math.Abs(known-ω) < 1/float64(filtered.Observations) }) {
				top.frequencies = append(top.frequencies, ω)
			}
		}
		return nil
	}
	still := top.values
	for i, p := range st.model.parts {
		if p.seasonal {
			still = st.with(still, 0, st.nesting.variances[i]...)
		}
	}
	if err := hear(top.values, max(2, st.scaled(peakCount))); err != nil || slices.Equal(still, top.values) {
		return err
	}
	return hear(still, st.scaled(peakCount/2))
}

// race climbs from all the seeds a few steps at a time, dropping the lower half after
// each round. It returns the summits that were known and those that were reached.
func (st *stage) race(seeds []seed, summits []*summit) ([]*summit, error) {
	climbs := make([]*climb.Quasi, len(seeds))
	for round, steps := range raceRounds {
		err := st.each(len(climbs), func(s surface, i int) (err error) {
			if round == 0 {
				if climbs[i], err = s.sow(seeds[i]); climbs[i] == nil {
					return err
				}
			}
			return s.advance(climbs[i], steps, searchGain)
		})
		if err != nil {
			return nil, err
		}
		climbs = slices.DeleteFunc(climbs, func(q *climb.Quasi) bool { return q == nil })
		promise := func(q *climb.Quasi) float64 { return q.F + min(q.Gain, 1) }
		slices.SortStableFunc(climbs, func(a, b *climb.Quasi) int { return cmp.Compare(promise(b), promise(a)) })
		var going []*climb.Quasi
		for i, q := range climbs {
			switch {
			case q.Done || q.Gain < searchGain || steps == quasiSteps:
				summits = withSummit(summits, &summit{peak: peak{values: st.values(q.X), height: q.F}, level: st.level, climb: q})
			case slices.ContainsFunc(climbs[:i], func(leader *climb.Quasi) bool { return st.leads(leader, q) }):
			case slices.ContainsFunc(summits, func(top *summit) bool { return st.leads(top.climb, q) }):
			default:
				going = append(going, q)
			}
		}
		climbs = going[:min(len(going), max(4, len(climbs)/2))]
	}
	return summits, nil
}

// leads reports whether the climb q is close behind the other, and so bound for the same summit.
func (st *stage) leads(leader, q *climb.Quasi) bool {
	if lead := leader.F - q.F; lead < -sameHeight || lead > 0.2 || q.Gain > 0.3 {
		return false
	}
	var ours, theirs float64 // the size of the variances, whose common factor may be free
	for i, kind := range st.kinds {
		if kind == varianceKind {
			ours, theirs = math.Hypot(ours, q.X[i]), math.Hypot(theirs, leader.X[i])
		}
	}
	for i, kind := range st.kinds {
		a, b := q.X[i], leader.X[i]
		switch kind {
		case varianceKind:
			a, b = math.Abs(a)/ours, math.Abs(b)/theirs
		case betweenKind:
			a, b = math.Acos(math.Abs(math.Cos(a))), math.Acos(math.Abs(math.Cos(b)))
		}
		if math.Abs(a-b) > 0.03*max(1, math.Abs(b)) {
			return false
		}
	}
	return true
}

// withSummit adds a summit in its place, unless one of that height is known.
func withSummit(summits []*summit, top *summit) []*summit {
	if slices.ContainsFunc(summits, func(known *summit) bool { return math.Abs(known.height-top.height) < sameHeight }) {
		return summits
	}
	summits = append(summits, top)
	slices.SortStableFunc(summits, func(a, b *summit) int { return cmp.Compare(b.height, a.height) })
	return summits
}

// sow begins a climb from the best variant of a seed. It returns nil if none has a likelihood.
func (s surface) sow(variants seed) (*climb.Quasi, error) {
	var best []float64
	highest := math.Inf(-1)
	for _, values := range variants {
		x := s.point(values)
		if len(variants) == 1 {
			return s.begin(x)
		}
		s.filter.Rough = true
		result, err := s.jet(s.values(x), kalman.Value)
		s.filter.Rough = false
		if err != nil {
			return nil, err
		}
		if result == nil {
			continue
		}
		height, terms := result.Jet[0], float64(result.Terms)
		if s.homogeneous {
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

// finishBest takes the highest summits to their exact maxima.
func (st *stage) finishBest(summits []*summit) ([]*summit, error) {
	summits = summits[:min(len(summits), max(2, st.scaled(keptSummits)))]
	err := st.each(len(summits), func(s surface, i int) (err error) {
		summits[i].peak, err = s.finish(summits[i].climb)
		return err
	})
	slices.SortStableFunc(summits, func(a, b *summit) int { return cmp.Compare(b.height, a.height) })
	var distinct []*summit
	for _, top := range summits {
		distinct = withSummit(distinct, top)
	}
	return distinct, err
}
