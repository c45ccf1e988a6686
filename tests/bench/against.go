package main

import (
	"fmt"
	"math"
	"time"

	"kalmanac/internal/show/table"
	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

// A contest is one piece of work for both sides, on a trend of order 2 and a seasonal.
type contest struct {
	name, work string
	period, ar int
	length     int // of a simulated series, or 0 for the paper's
}

var contests = []contest{
	{"Likelihood, the paper's series", "likelihood", 12, 0, 0},
	{"Gradient, Hessian and scores, with AR 2", "derivatives", 12, 2, 0},
	{"One climb from given values, with AR 2", "climb", 12, 2, 0},
	{"Global search against its one climb, with AR 2", "search", 12, 2, 0},
	{"Likelihood, period 52, N = 1,040", "likelihood", 52, 0, 1040},
	{"Likelihood, period 365, N = 1,100", "likelihood", 365, 0, 1100},
	{"Likelihood, period 12, N = 100,000", "likelihood", 12, 0, 100_000},
}

var calls = map[string]string{
	"likelihood":  "ssm.LogLik(model, y, params)",
	"derivatives": "ssm.Differentiate(model, y, params)",
	"climb":       "ssm.Fit(model, y, ssm.From(params))",
	"search":      "ssm.Fit(model, y)",
}

// define sets y, model and params in the notebook.
func (c contest) define(n notebook) (params ssm.Params, err error) {
	params = ssm.Params{"trend.var": 1e-5, "seasonal.var": 5e-5, "noise.var": 1e-4}
	y, ar := "paper", ""
	if c.length > 0 {
		y = fmt.Sprintf("simulated(%d, %d)", c.length, c.period)
	}
	if c.ar > 0 {
		params["ar.var"], ar = 5e-5, fmt.Sprintf(", ssm.AR(%d)", c.ar)
	}
	for j := range c.ar {
		params[fmt.Sprint("ar.a", j+1)] = 0.6 / math.Pow(3, float64(j))
	}
	_, err = n.run("y := %s\nmodel := ssm.New(ssm.Trend(2), ssm.Seasonal(%d)%s)\nparams := %#v", y, c.period, ar, params)
	return params, err
}

// value returns the value of a cell.
func value[T any](n notebook, source string) (T, error) {
	result, err := n.run("%s", source)
	v, _ := result.Go.(T)
	return v, err
}

// inPeersTerms is the figure that statsmodels prints: it counts log(2π)/2 for a spent observation.
func inPeersTerms(f *ssm.Filtered) float64 {
	return f.DiffuseLogLik - float64(len(f.Spent))*math.Log(2*math.Pi)/2
}

// check makes sure that both sides compute the same likelihood, and returns the gap
// between them and a note on where their fits end.
func (c contest) check(n notebook, p *peer) (gap float64, note string, a answer, err error) {
	params, err := c.define(n)
	if err != nil {
		return 0, "", a, err
	}
	y, err := value[series.Series](n, "y")
	if err != nil {
		return 0, "", a, err
	}
	a, err = ask(p, struct {
		Work       string
		Period, AR int
		Y          []float64
		Params     ssm.Params
	}{c.work, c.period, c.ar, y.Values(), params})
	if err != nil {
		return 0, "", a, err
	}
	ours, err := value[*ssm.Filtered](n, "ssm.Filter(model, y, params)")
	if err != nil {
		return 0, "", a, err
	}
	if gap = math.Abs(inPeersTerms(ours)/a.LogLik - 1); !(gap <= 1e-8) {
		return 0, "", a, fmt.Errorf("%s: the likelihoods differ: ours is %.10f and statsmodels' %.10f", c.name, inPeersTerms(ours), a.LogLik)
	}
	if a.Reached != 0 {
		if ours, err = value[*ssm.Filtered](n, "fit, err := "+calls[c.work]+"\nfit.Filter()"); err != nil {
			return 0, "", a, err
		}
		offset := ours.LogLik - inPeersTerms(ours)
		note = fmt.Sprintf("The %s ends at log-likelihood %.4f, and statsmodels at %.4f.", c.work, ours.LogLik, a.Reached+offset)
	}
	return gap, note, a, nil
}

func againstPeer(n notebook, p *peer, contests []contest, budget time.Duration) (table.Table, error) {
	t := table.Table{Header: []string{"work, on one thread", "statsmodels", "Kalmanac", "ratio", "likelihoods differ by"}}
	for _, c := range contests {
		gap, note, a, err := c.check(n, p)
		if err != nil {
			return t, err
		}
		medians, err := race(budget, [2]timer{p.time, n.timer(1, calls[c.work])})
		if err != nil {
			return t, err
		}
		seconds := medians[0]
		t.Title = "Against statsmodels " + a.Version
		t.Rows = append(t.Rows, []string{c.name, duration(seconds[0]), duration(seconds[1]), times(seconds[0] / seconds[1]), table.Digits(gap, 1)})
		if note != "" {
			t.Notes = append(t.Notes, note)
		}
	}
	return t, nil
}
