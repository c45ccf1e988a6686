package gic

import "kalmanac/stdlib/chart"

// Plot draws each model's distance from the lowest GIC. A model whose GIC is no
// basis for a choice has a warning in front of its name.
func (c *Comparison) Plot() *chart.Chart {
	var names []string
	var values []float64
	for _, r := range c.rows() {
		name := r.Model
		switch {
		case r.Err != nil:
		case !r.Converged:
			name = "NOT CONVERGED: " + name
		case !r.Sound:
			name = "UNSOUND: " + name
		}
		names, values = append(names, name), append(values, r.GIC)
	}
	return chart.Ranking("GIC", names, values)
}

func (c *Comparison) rows() []Row {
	if c == nil {
		return nil
	}
	return c.Rows
}
