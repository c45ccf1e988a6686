package gic

import (
	"errors"
	"math"

	"kalmanac/internal/show/table"
)

// WriteCSV writes a row for each model, with numbers that read back exactly. NA
// stands for a number that a model does not have, and the column "note" says why.
func (c *Comparison) WriteCSV(path string) error {
	if len(c.rows()) == 0 {
		return errors.New("there is no comparison to write")
	}
	header := []string{"model", "parameters", "observations", "LogLik", "Bias", "GIC", "Delta", "Weight", "AIC", "AICc", "BIC", "note", "Trace"}
	return table.WriteCSV(path, header, len(c.Rows), func(i int) []string {
		r := c.Rows[i]
		number := func(v float64) string {
			if r.Err != nil || math.IsInf(v, 0) {
				v = math.NaN()
			}
			return table.Exact(v)
		}
		row, note := []string{r.Model}, r.mark()
		for _, v := range []float64{float64(r.size()), float64(r.Observations), r.LogLik, r.Bias, r.GIC, r.Delta, r.Weight, r.AIC, r.AICc, r.BIC} {
			row = append(row, number(v))
		}
		if r.Err != nil {
			note = r.Err.Error()
		}
		return append(row, note, number(r.Trace))
	})
}
