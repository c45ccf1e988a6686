package ssm

import "slices"

// A lag polynomial with some coefficients held is fitted in the others, as they are. Few of
// their values are stationary, so starts for them are found in the partial autocorrelations.

// pinnedSeeds searches the model with its lag coefficients all free, and brings each
// maximum of it and of the models nested in it, and some random values, to the fixed ones.
func (s surface) pinnedSeeds() (seeds []seed, err error) {
	pr := *s.problem
	if pr.model = s.model.WithFreeLags(); pr.model == nil || !s.loose {
		return nil, nil
	}
	w := pr.worker()
	defer w.release()
	sr, err := surface{w, newCoordinates(pr.model, pr.model.Free(), s.defaults, s.units), s.scales}.search(nil)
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
		for name, v := range s.model.Fixed {
			values[s.model.Index[name]] = v
		}
		seeds = append(seeds, seed{s.model.Stationary(values, s.model.IsFixed)})
	}
	return seeds, nil
}
