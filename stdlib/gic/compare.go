package gic

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

// A Comparison ranks models by their GIC on the same observations.
type Comparison struct {
	Rows []Row // the lowest GIC first, and last those that have none

	Observations int   // the number of terms in every row's LogLik
	Dropped      []int // the positions, from 0, of the observations that have no term
}

// A Row is one model of a [Comparison].
type Row struct {
	Criterion // on the common observations; its numbers are NaN if Err is set

	Delta float64 // GIC less the lowest that is Sound

	// Weight is proportional to exp(-Delta/2), and adds up to 1. A row that is not
	// Sound has none, unless no row is.
	Weight float64

	Index     int         // the model's position among those given, from 0
	Fit       *ssm.Fitted // on the common observations; nil if it could not be fitted
	Converged bool
	Err       error // why the model has no GIC
}

// Compare ranks fits of one series.
//
// Likelihoods over different observations cannot be ranked, since the order would change with
// the units of the data. So an observation that any model spends on its diffuse start loses
// its term in all of them, though their filters still see it, and each climbs again from its fit.
// One that came from a global search is also searched again.
func Compare(fits ...*ssm.Fitted) (*Comparison, error) { return CompareWith(fits) }

// CompareWith is [Compare] for a slice. Of the options, only ssm.Context concerns it.
func CompareWith(fits []*ssm.Fitted, options ...ssm.Option) (*Comparison, error) {
	if err := oneSeries(fits); err != nil {
		return nil, err
	}
	rows := make([]Row, len(fits))
	for i, fit := range fits {
		rows[i] = Row{Criterion: Criterion{Model: fit.Name()}, Index: i, Fit: fit}
	}
	return rank(rows, options)
}

// oneSeries refuses fits that are not all of the same series.
func oneSeries(fits []*ssm.Fitted) error {
	if len(fits) == 0 {
		return errors.New("there are no fits to compare")
	}
	for i, fit := range fits {
		if fit.Model() == nil {
			return fmt.Errorf("fit %d: %w", i+1, errNoFit)
		}
		if how := difference(fits[0].Series(), fit.Series()); how != "" {
			return fmt.Errorf("fits 1 and %d are of different series, so they cannot be compared: %s", i+1, how)
		}
	}
	return nil
}

// difference says how two series differ, or is empty if they do not.
func difference(a, b series.Series) string {
	if a.Len() != b.Len() {
		return fmt.Sprintf("one has %d values and the other %d", a.Len(), b.Len())
	}
	if last := a.Len() - 1; a.HasDates() && b.HasDates() && !(a.Date(0).Equal(b.Date(0)) && a.Date(last).Equal(b.Date(last))) {
		return fmt.Sprintf("one runs from %s to %s and the other from %s to %s", a.Label(0), a.Label(last), b.Label(0), b.Label(last))
	}
	others := b.Values()
	for n, v := range a.Values() {
		if cmp.Compare(v, others[n]) != 0 { // two gaps are equal
			return fmt.Sprintf("observation %d is %v in one and %v in the other", n+1, v, others[n])
		}
	}
	return ""
}

// rank completes rows that have a name and either a fit or an error.
func rank(rows []Row, options []ssm.Option) (*Comparison, error) {
	for i, row := range rows {
		if row.Err == nil && len(row.Fit.Unidentified) > 0 { // now, so that it costs the others no observations
			rows[i].Err = unidentified(row.Fit.Information)
		}
	}
	c := &Comparison{Rows: rows}
	if err := c.level(onlyContext(options)); err != nil {
		return nil, err
	}
	names := make([]string, len(rows))
	for i := range rows {
		names[i] = rows[i].Model
	}
	for i, name := range distinct(names) {
		rows[i].assess(name)
	}
	if !slices.ContainsFunc(rows, func(r Row) bool { return r.Err == nil }) {
		return nil, fmt.Errorf("no model has a GIC; %s: %w", rows[0].Model, rows[0].Err)
	}
	slices.SortStableFunc(rows, byGIC)
	weigh(rows)
	c.Observations = rows[0].Observations
	return c, nil
}

// weigh sets the differences and weights of sorted rows. An unsound GIC can be anything, so it
// takes no weight from the sound ones, if there are any.
func weigh(rows []Row) {
	counts := func(r Row) bool { return r.Sound }
	if !slices.ContainsFunc(rows, counts) {
		counts = func(r Row) bool { return r.Err == nil }
	}
	lowest, total := rows[slices.IndexFunc(rows, counts)].GIC, 0.0
	for i := range rows {
		if rows[i].Delta = rows[i].GIC - lowest; counts(rows[i]) {
			rows[i].Weight = math.Exp(-rows[i].Delta / 2)
			total += rows[i].Weight
		}
	}
	for i := range rows {
		rows[i].Weight /= total
	}
}

// byGIC puts the lowest first. A model whose extra variance is zero ties with the one
// without it, and then the one with fewer parameters leads, whatever the rounding.
func byGIC(a, b Row) int {
	switch {
	case a.Err != nil && b.Err != nil:
		return 0
	case a.Err != nil:
		return 1
	case b.Err != nil:
		return -1
	case math.Abs(a.GIC-b.GIC) < 1e-5:
		return cmp.Compare(len(a.Names), len(b.Names))
	}
	return cmp.Compare(a.GIC, b.GIC)
}

// level refits the rows until all have terms for the same observations. Once is enough,
// unless the observations that a model spends depend on its parameters.
func (c *Comparison) level(options []ssm.Option) error {
	for {
		var behind []*Row
		for _, row := range c.Rows {
			if row.Err == nil {
				c.Dropped = union(c.Dropped, termless(row.Fit))
			}
		}
		for i, row := range c.Rows {
			if row.Err == nil && !slices.Equal(termless(row.Fit), c.Dropped) {
				behind = append(behind, &c.Rows[i])
			}
		}
		if behind == nil {
			return ssm.ContextOf(options...).Err()
		}
		err := each("Comparing", len(behind), options, func(i int, options []ssm.Option) error {
			behind[i].Fit, behind[i].Err = again(behind[i].Fit, with(options, ssm.Omit(c.Dropped...)))
			return nil
		})
		if err != nil {
			return err
		}
	}
}

// again climbs from a fit under other options. If that was a global maximum, so is the result:
// with fewer terms, another peak may be the highest.
func again(fit *ssm.Fitted, options []ssm.Option) (*ssm.Fitted, error) {
	near, err := fit.Refit(fit.Series(), with(options, ssm.From(fit.Params))...)
	if !fit.Searched() {
		return near, err
	}
	best, failed := fit.Refit(fit.Series(), options...)
	if failed == nil && (err != nil || best.LogLik-best.Penalty > near.LogLik-near.Penalty-1e-6) {
		return best, nil
	}
	return near, err
}

// termless returns the positions of the observations that have no term in a fit's likelihood.
func termless(fit *ssm.Fitted) []int {
	y := fit.Series().Values()
	return slices.DeleteFunc(union(fit.Derivatives.Spent, fit.Omitted), func(n int) bool { return math.IsNaN(y[n]) })
}

func union(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// distinct numbers the names that occur more than once, by their positions from 1.
func distinct(names []string) []string {
	count := map[string]int{}
	for _, name := range names {
		count[name]++
	}
	names = slices.Clone(names)
	for i, name := range names {
		if count[name] > 1 {
			names[i] = fmt.Sprintf("%s [%d]", name, i+1)
		}
	}
	return names
}

// assess fills in the criteria of the row's fit.
func (r *Row) assess(name string) {
	nan := math.NaN()
	c := &Criterion{LogLik: nan, Bias: nan, GIC: nan, AIC: nan, AICc: nan, BIC: nan}
	r.Converged = r.Fit != nil && r.Fit.Converged
	if r.Err == nil {
		if found, err := Of(r.Fit); err != nil {
			r.Err = err
		} else {
			c = found
		}
	}
	r.Criterion = *c
	r.Model = name
}
