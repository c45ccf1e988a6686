package ssm

import (
	"slices"

	"kalmanac/stdlib/series"
)

// Name returns the model in one line, with any penalty that it was fitted under.
func (f *Fitted) Name() string {
	if f.Model() == nil {
		return "no fit"
	}
	return f.model.Name()
}

// Refit is [Fit] of the same model to y, with the same penalty and the same terms omitted.
// Like Fit it searches afresh; with From(f.Params) it climbs once from this fit.
func (f *Fitted) Refit(y series.Series, options ...Option) (*Fitted, error) {
	if f.Model() == nil {
		return nil, errNoFit
	}
	return Fit(f.model, y, f.inherited(y, options)...)
}

// inherited puts before the options those that define what the fit maximised, on y.
func (f *Fitted) inherited(y series.Series, options []Option) []Option {
	own := Option{func(s *settings) {
		s.omit = slices.DeleteFunc(slices.Clone(f.settings.omit), func(n int) bool { return n >= y.Len() })
	}}
	return append([]Option{own}, options...)
}
