package ssm

import (
	"fmt"
	"slices"

	"kalmanac/internal/parallel"
	"kalmanac/internal/show/progress"
	"kalmanac/internal/show/table"
)

// A Surface is the log-likelihood against two parameters, maximised over any others.
type Surface struct {
	XName, YName string
	X, Y         []float64   // rising
	LogLik       [][]float64 // at X[i] and Y[j], less any penalty; NaN where there is no likelihood

	Maxima []Maximum // the fit and the other maxima that it met
	Notes  []string

	fit *Fitted
}

// Surface returns the profile likelihood of two parameters on the grid of the given values.
// For nil it chooses values that hold the 95% region and the other maxima.
func (f *Fitted) Surface(xName, yName string, x, y []float64, options ...Option) (*Surface, error) {
	p, err := f.profiler(ContextOf(options...), xName, yName)
	if err != nil {
		return nil, err
	}
	if x, err = p.side(0, x); err != nil {
		return nil, err
	}
	if y, err = p.side(1, y); err != nil {
		return nil, err
	}
	if len(x)*len(y) > maxGrid {
		return nil, fmt.Errorf("the grid has %d by %d points, and the limit is %d", len(x), len(y), maxGrid)
	}
	var task *progress.Task
	p.ctx, task = progress.Start(p.ctx, "Likelihood surface", len(x))
	defer task.End()
	s := &Surface{XName: p.names[0], YName: p.names[1], X: x, Y: y, LogLik: make([][]float64, len(x)), Maxima: f.allMaxima(), fit: f}
	tops := make([]foothold, len(x))
	err = parallel.Each(p.ctx, len(x), func(i int) error {
		defer task.Step()
		line, err := p.row(x[i], y)
		s.LogLik[i], tops[i] = heights(line), highestFoothold(line)
		return err
	})
	if err == nil {
		s.Notes, err = p.remarks(highestFoothold(tops))
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// side returns the values of held parameter k for a surface.
func (p *profiler) side(k int, given []float64) ([]float64, error) {
	if len(given) > 0 {
		return p.admit(k, given)
	}
	alone := *p
	alone.names = p.names[k : k+1]
	_, all, err := alone.runs(6)
	return spaced(p.param(k), all, 29), err
}

// row returns the footholds of a surface at x. It climbs from each maximum where that is
// nearest, and carries what it finds along the row.
func (p *profiler) row(x float64, y []float64) ([]foothold, error) {
	line, at := slices.Repeat([]foothold{noFoothold}, len(y)), func(j int) []float64 { return []float64{x, y[j]} }
	for _, summit := range p.summits() {
		j := nearest(y, summit.Params[p.names[1]])
		if err := p.improve(&line[j], at(j), summit.Params); err != nil {
			return line, err
		}
	}
	err := p.sweep(line, nearest(y, p.top.params[p.names[1]]), at)
	for j := 0; j < len(y) && err == nil; j++ {
		if line[j].params == nil { // cut off by values that have no likelihood
			err = p.improve(&line[j], at(j), p.top.params)
		}
	}
	return line, err
}

// String returns the maxima, as aligned text.
func (s *Surface) String() string { return s.report().Text() }

// HTML returns what String does, as an HTML table.
func (s *Surface) HTML() string { return s.report().HTML() }

func (s *Surface) report() table.Table {
	if s == nil || s.fit == nil {
		return table.Table{Title: "No surface"}
	}
	t := table.Table{
		Title:  "Likelihood surface: " + s.fit.Name(),
		Header: []string{"maximum", s.XName, s.YName, "log-likelihood"},
		Notes:  append([]string{fmt.Sprintf("A grid of %d by %d values. Plot draws it.", len(s.X), len(s.Y))}, s.Notes...),
	}
	for i, m := range s.Maxima {
		t.Rows = append(t.Rows, []string{fmt.Sprint(i + 1), table.Number(m.Params[s.XName]), table.Number(m.Params[s.YName]), table.Fixed(m.LogLik, 4)})
	}
	return t
}
