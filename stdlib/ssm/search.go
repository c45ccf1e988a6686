package ssm

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"kalmanac/internal/parallel"
	"kalmanac/internal/show/progress"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
	"kalmanac/internal/stats/optimize"
)

// A search looks for the global maximum. It solves the nested models first, smallest
// first, so that no model ends below one nested in it, and grows their maxima into seeds.
// Tasks share nothing and are judged in a fixed order, so the cores do not matter.
type search struct {
	*problem
	*scales
	nesting *nesting
	crew    *parallel.Crew
	workers []*worker // one for each of the crew's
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
	frequencies []float64       // of the peaks of its residuals' periodogram
	climb       *optimize.Quasi // that reached it
	finished    bool            // whether it is at its exact maximum
	explored    bool            // whether seeds have been made around it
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

// search solves every nested model. The whole one gets the given seeds besides its own.
func (s surface) search(given []seed) (*search, error) {
	sr := &search{problem: s.problem, scales: s.scales, nesting: newNesting(s.model, s.coordinates), workers: []*worker{s.worker}}
	work := float64(len(numbers.Observed(s.data))) * float64(s.model.States+4) * float64(s.model.States+4)
	sr.effort = min(1, max(0.1, math.Sqrt(2e6/work)))
	for len(sr.workers) < min(parallel.Workers(), s.mostWorkers) {
		w := s.problem.worker()
		defer w.release()
		sr.workers = append(sr.workers, w)
	}
	sr.crew = parallel.NewCrew(len(sr.workers))
	defer sr.crew.Dismiss()
	var stages []*stage
	for _, l := range sr.nesting.levels() {
		st := sr.stage(l)
		st.enter(st.randomSeeds(st.randomCount()))
		stages = append(stages, st)
	}
	stages[len(stages)-1].enter(given)
	stages[0].enter(stages[0].momentSeeds())
	_, task := progress.Start(s.ctx, "Fit", len(stages)*stageSteps)
	defer task.End()
	for i, st := range stages {
		summits, err := st.solve(task)
		if err == nil {
			err = st.handOn(summits, stages[i+1:])
		}
		if err != nil {
			return nil, err
		}
		sr.solved = append(sr.solved, solution{st.level, summits})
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
		if i == 0 || top.stop == optimize.Converged && !sr.nesting.dormant(top.values) {
			peaks = append(peaks, top.peak)
		}
	}
	if peaks == nil { // one plain climb will say why
		top, err := s.climbFrom(s.defaults)
		return []peak{top}, err
	}
	return peaks, nil
}

// on returns the surface of the stage's model, for one of the crew's workers.
func (st *stage) on(worker int) surface {
	return surface{st.workers[worker], st.coordinates, st.scales}
}

// each runs the tasks on all cores.
func (st *stage) each(n int, task func(s surface, i int) error) error {
	return st.crew.Each(st.ctx, n, func(worker, i int) error { return task(st.on(worker), i) })
}

func (sr *search) scaled(count int) int { return int(math.Ceil(float64(count) * sr.effort)) }

// stageSteps is how many steps of progress a stage reports.
const stageSteps = 3

func (sr *search) stage(l level) *stage {
	free, held := sr.nesting.restrict(l, sr.defaults)
	return &stage{search: sr, level: l, free: free, coordinates: newCoordinates(sr.model, free, held, sr.units), rng: rand.New(rand.NewPCG(uint64(len(free)), 1))}
}

func (st *stage) randomCount() int {
	variances := len(st.freeOfKind(model.VarianceKind))
	return st.scaled(max(0, randomPerVariance*(variances-1)+randomPerShape*(len(st.free)-variances)))
}

// enter adds runners to the stage's first race. They may set off ahead of it, on a core that would be idle.
func (st *stage) enter(seeds []seed) {
	if len(st.free) == 0 {
		return
	}
	for _, r := range st.field(seeds) {
		st.runners = append(st.runners, r)
		st.crew.Chore(r.setOff)
	}
}

// solve returns the maxima of one nested model.
func (st *stage) solve(task *progress.Task) ([]*summit, error) {
	if len(st.free) == 0 {
		return []*summit{{peak: peak{values: st.held}, level: st.level}}, nil
	}
	summits, err := st.race(st.runners, nil)
	task.Step()
	for err == nil && len(summits) > 0 && !summits[0].explored {
		summits[0].explored = true
		around := summits[0].values
		points := st.scaled(min(max(len(numbers.Observed(st.data)), 32), 600)) + 4
		summits, err = st.race(st.field(slices.Concat(st.switchSeeds(around), st.edgeSeeds(around), st.scanSeeds(around, points))), summits)
	}
	task.Step()
	if err != nil {
		return nil, err
	}
	defer task.Step()
	return st.finishBest(st.kept(summits), nil)
}

// handOn grows the stage's highest maxima into seeds for those of the larger models that are a step from it.
func (st *stage) handOn(summits []*summit, larger []*stage) error {
	if len(larger) == 0 || len(summits) == 0 {
		return nil
	}
	parents := slices.DeleteFunc(slices.Clone(summits[:min(len(summits), st.scaled(grownSummits))]), func(from *summit) bool {
		return from.height < summits[0].height-grownDepth
	})
	if err := st.listen(parents); err != nil {
		return err
	}
	for _, next := range larger {
		if part, by, ok := st.nesting.growth(st.level, next.level); ok {
			next.enter([]seed{{parents[0].values}}) // as it is, so that the larger model fits no worse
			for _, from := range parents {
				next.enter(next.grownSeeds(from, part, by))
			}
		}
	}
	return nil
}

// finishBest takes the highest summits to their exact maxima. One often takes long, so the
// other cores meanwhile set off the runners.
func (st *stage) finishBest(summits []*summit, field []*runner) ([]*summit, error) {
	rough := slices.DeleteFunc(slices.Clone(st.kept(summits)), func(top *summit) bool { return top.finished })
	err := st.crew.Each(st.ctx, len(rough)+len(field), func(worker, i int) (err error) {
		if i >= len(rough) {
			return field[i-len(rough)].setOff(worker)
		}
		rough[i].finished = true
		rough[i].peak, err = st.on(worker).finish(rough[i].climb)
		return err
	})
	slices.SortStableFunc(summits, func(a, b *summit) int { return cmp.Compare(b.height, a.height) })
	var distinct []*summit
	for _, top := range summits {
		distinct = withSummit(distinct, top)
	}
	return distinct, err
}

func (st *stage) kept(summits []*summit) []*summit {
	return summits[:min(len(summits), max(2, st.scaled(keptSummits)))]
}
