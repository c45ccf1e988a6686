package ssm

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
)

// A lag polynomial with some coefficients held is fitted in the others, as they are. Few of
// their values are stationary, so starts for them are found in the partial autocorrelations.

// settle returns the values with each lag polynomial as stationary as a fit keeps it, if
// that can be had by changing the coefficients that are not pinned.
func (m *Model) settle(values []float64, pinned func(param int) bool) []float64 {
	values = slices.Clone(values)
	for i, p := range m.parts {
		for _, g := range p.lags {
			uses, own := m.uses[i][g.from:][:g.count], m.local(nil, i, values)
			if largest(g.partials(own)) <= maxPartial {
				continue
			}
			a := g.through(g.of(own), func(j int) bool { return pinned(uses[j]) })
			for j, param := range uses {
				if !pinned(param) {
					values[param] = a[j]
				}
			}
		}
	}
	return values
}

// through returns stationary coefficients whose pinned ones are those wanted, as nearly as it can.
func (g lagGroup) through(wanted []float64, pinned func(j int) bool) []float64 {
	shrunk, alone := slices.Clone(wanted), lagGroup{0, g.count, g.moving}
	for largest(alone.partials(shrunk)) > 0.99 { // the roots move out, and keep their angles
		for j := range shrunk {
			shrunk[j] *= math.Pow(0.98, float64(j+1))
		}
	}
	a, miss := g.approach(alone.partials(shrunk), wanted, pinned)
	random := rand.New(rand.NewPCG(1, 1))
	for tries := 0; miss > 1e-6 && tries < 8; tries++ { // it may have begun on a saddle, as at zeros
		partials := make([]float64, g.count)
		for k := range partials {
			partials[k] = 1.8*random.Float64() - 0.9
		}
		if other, its := g.approach(partials, wanted, pinned); its < miss {
			a, miss = other, its
		}
	}
	return a
}

// approach moves the partial autocorrelations in turn, since the coefficients are linear in
// each. It returns the coefficients, and by how much a pinned one still misses.
func (g lagGroup) approach(partials, wanted []float64, pinned func(j int) bool) (a []float64, miss float64) {
	for sweep := range 2000 / g.count {
		bound := maxPartial - 0.01/float64(1+sweep*sweep) // well inside, if that will do
		for k := range partials {
			a, slope := g.difference(partials), g.difference(partials, k)
			var along, size float64
			for j := range a {
				if pinned(j) {
					along, size = along+slope[j]*(wanted[j]-a[j]), size+slope[j]*slope[j]
				}
			}
			partials[k] = min(max(partials[k]+along/(size+1e-3), -bound), bound)
		}
	}
	a = g.difference(partials)
	for j := range a {
		if pinned(j) {
			miss = max(miss, math.Abs(wanted[j]-a[j]))
		}
	}
	return a, miss
}

// unpinned returns the model with its fixed lag coefficients set free, or nil if it has none.
func (m *Model) unpinned() *Model {
	free := *m
	free.fixed = maps.Clone(m.fixed)
	for i, p := range m.parts {
		for _, g := range p.lags {
			for _, param := range m.uses[i][g.from:][:g.count] {
				delete(free.fixed, m.params[param].name)
			}
		}
	}
	if len(free.fixed) == len(m.fixed) {
		return nil
	}
	return &free
}

// pinnedSeeds searches the model with its lag coefficients all free, and brings each
// maximum of it and of the models nested in it, and some random values, to the fixed ones.
func (s surface) pinnedSeeds() (seeds []seed, err error) {
	pr := *s.problem
	if pr.model = s.model.unpinned(); pr.model == nil || !s.loose {
		return nil, nil
	}
	w := pr.worker()
	defer w.release()
	sr, err := surface{w, newCoordinates(pr.model, pr.model.free(), s.defaults, s.units), s.scales}.search(nil)
	if err != nil {
		return nil, err
	}
	whole := sr.stage(sr.solved[len(sr.solved)-1].level)
	found := whole.randomSeeds(sr.scaled(2 * randomPerShape * len(whole.free)))
	for _, solution := range sr.solved {
		for _, top := range solution.summits {
			found = append(found, seed{top.values}, seed{whole.awake(top.values)})
		}
	}
	for _, variants := range found {
		values := slices.Clone(variants[0])
		for name, v := range s.model.fixed {
			values[s.model.index[name]] = v
		}
		seeds = append(seeds, seed{s.model.settle(values, s.model.isFixed)})
	}
	return seeds, nil
}
