package ssm

import (
	"math"
	"slices"

	"kalmanac/stdlib/series"
)

// WriteCSV writes the columns mean, variance, lower95 and upper95 beside the
// dates. series.Read gets each back exactly.
func (b Band) WriteCSV(path string) error {
	b.Var = withoutInfinities(b.Var)
	lower, upper, err := b.Interval(0.95)
	if err != nil {
		return err
	}
	return series.WriteCSV(path, b.dated(b.Mean, "mean"), b.dated(b.Var, "variance"), lower.Named("lower95"), upper.Named("upper95"))
}

// WriteCSV writes the data, each component and named state, the signal, the
// adjusted series and the residuals beside the dates. A column such as "trend"
// is followed by "trend variance". series.Read gets each back exactly.
func (s *Smoothed) WriteCSV(path string) error {
	columns := []series.Series{s.y.Named("data")}
	for _, b := range slices.Concat(s.bands, []Band{s.Signal, s.Adjusted}) {
		columns = append(columns, b.Series(), b.dated(withoutInfinities(b.Var), b.name+" variance"))
	}
	return series.WriteCSV(path, append(columns, s.Residuals)...)
}

// withoutInfinities makes the variance of what the data do not determine missing, as its mean is.
func withoutInfinities(variances []float64) []float64 {
	variances = slices.Clone(variances)
	for n, v := range variances {
		if math.IsInf(v, 0) {
			variances[n] = math.NaN()
		}
	}
	return variances
}
