package ssm

import (
	"errors"
	"fmt"
	"time"

	"kalmanac/internal/files/calendar"
	"kalmanac/internal/stats/kalman"
	"kalmanac/stdlib/series"
)

// Components that are regressors times coefficients. The coefficients are diffuse states
// and not parameters: a fit and a smoother give them with their standard errors.

// Regression returns the covariate x times a constant coefficient. It is matched to the
// data by date if both have dates, and otherwise by position. Its values past the end of
// the data serve a forecast, and it may have gaps only where the data have.
func Regression(name string, x series.Series) Component {
	return builtin(func() (*part, error) {
		if err := usableCovariate(name+": the covariate", x); err != nil {
			return nil, err
		}
		return regression(name, fmt.Sprintf("Regression(%q)", name), []string{""}, func(on timeline) ([][]float64, error) {
			path, err := on.covariate("the covariate", x, false)
			return [][]float64{path}, err
		}), nil
	})
}

// DriftingRegression is [Regression] with a coefficient that is a random walk, whose steps
// have the variance name.var. A smoother shows its path as name.coefficient.
func DriftingRegression(name string, x series.Series) Component {
	return builtin(func() (*part, error) {
		p, err := Regression(name, x).define()
		if err != nil {
			return nil, err
		}
		constant := p.bind
		p.label, p.params, p.shocks = "Drifting"+p.label, []Param{Variance("var")}, 1
		p.named = []namedState{{name: "coefficient"}}
		p.bind = func(on timeline) (source, error) {
			matrices, err := constant(on)
			return func(p []float64, d derivative, out *block) error {
				out.addShocks(1, p[0], d)
				return matrices(p, d, out)
			}, err
		}
		return p, nil
	})
}

// Pulse returns an effect of unknown size at one date, such as "1983-02". Without dates,
// that is a position counted from 1.
func Pulse(name, date string) Component {
	return intervention("Pulse", name, date, func(since int) int { return max(0, 1-since) })
}

// Step returns a shift of unknown size that holds from a date on.
func Step(name, date string) Component {
	return intervention("Step", name, date, func(int) int { return 1 })
}

// Ramp returns a change of slope: its regressor is 1 at the date, and then 2, 3, ….
func Ramp(name, date string) Component {
	return intervention("Ramp", name, date, func(since int) int { return since + 1 })
}

// intervention has a regressor that is 0 before the date.
func intervention(kind, name, date string, height func(since int) int) Component {
	return builtin(func() (*part, error) {
		return regression(name, fmt.Sprintf("%s(%q, %q)", kind, name, date), []string{""}, func(on timeline) ([][]float64, error) {
			at, err := on.y.Index(date)
			if err != nil {
				return nil, err
			}
			if at < 0 || at >= on.y.Len() {
				hint := ""
				if !on.y.HasDates() {
					hint = "; it has no dates, so give it some with WithDates, or simulate with SimulateLike"
				}
				return nil, fmt.Errorf("the date %s is outside the series, which runs from %s to %s%s", date, on.y.Label(0), on.y.Label(on.y.Len()-1), hint)
			}
			path := make([]float64, on.steps)
			for since := range path[at:] {
				path[at+since] = float64(height(since))
			}
			return [][]float64{path}, nil
		}), nil
	})
}

// TradingDay returns the effect of the calendar on a monthly or quarterly total, from the
// dates of the data. The regressors of "tradingday.mon" to "tradingday.sat" are the number
// of those days less the number of Sundays, so Sunday's effect is minus their sum. That
// of "tradingday.leap" is February's days less 28.25. Seasonal adjustment takes it out.
func TradingDay() Component {
	return builtin(func() (*part, error) {
		p := regression("tradingday", "TradingDay()", []string{"mon", "tue", "wed", "thu", "fri", "sat", "leap"}, tradingDays)
		p.seasonal = true
		return p, nil
	})
}

func tradingDays(on timeline) ([][]float64, error) {
	if !on.y.HasDates() {
		return nil, errors.New(`it needs the dates of the series, which has none; give it some, as in y.WithDates("1967-01", series.Monthly)`)
	}
	if step, _ := calendar.ParseStep(string(on.y.Frequency())); step.Unit != calendar.Month || step.Count > 12 {
		return nil, fmt.Errorf("it is for monthly, quarterly or yearly totals, and the series is %s", on.y.Frequency())
	}
	const leap = 6
	paths := make([][]float64, leap+1)
	for k := range paths {
		paths[k] = make([]float64, on.steps)
	}
	for n := range on.steps {
		for month, end := on.y.Date(n), on.y.Date(n+1); month.Before(end); month = month.AddDate(0, 1, 0) {
			days := month.AddDate(0, 1, -1).Day()
			var fifth [7]float64 // four weeks have as many of each day
			for day := range days - 28 {
				fifth[(int(month.Weekday())+day)%7] = 1
			}
			for k, extra := range fifth[time.Monday:] {
				paths[k][n] += extra - fifth[time.Sunday]
			}
			if month.Month() == time.February {
				paths[leap][n] += float64(days) - 28.25
			}
		}
	}
	return paths, nil
}

// regression has a constant coefficient for each of the regressors.
func regression(name, label string, coefficients []string, regressors func(timeline) ([][]float64, error)) *part {
	p := &part{name: name, label: label, states: len(coefficients), diffuse: upTo(len(coefficients))}
	for i, coefficient := range coefficients {
		p.named = append(p.named, namedState{name: coefficient, state: i, coefficient: true})
	}
	p.bind = func(on timeline) (source, error) {
		paths, err := regressors(on)
		if err != nil {
			return nil, err
		}
		var F, H []kalman.Entry
		for i, path := range paths {
			F, H = append(F, entry(i, i, 1)), addPath(H, 0, i, path)
		}
		return func(_ []float64, d derivative, out *block) error {
			if d == undifferentiated {
				out.F, out.H = append(out.F, F...), append(out.H, H...)
			}
			return nil
		}, nil
	}
	return p
}
