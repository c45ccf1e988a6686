package ssm

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"kalmanac/internal/show/progress"
	"kalmanac/internal/show/table"
	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/limit"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
	"kalmanac/stdlib/series"
)

// A Sample is one random path of a model.
type Sample struct {
	Series series.Series
	States [][]float64 // x(n), a row for each time

	// Names lists the components and then "noise". They add up to Series.
	Names []string

	components [][]float64
}

// Component returns the contribution of the named component to the series, or "noise".
func (s *Sample) Component(name string) (series.Series, error) {
	i, err := lookUp("component", name, s.Names, func(name string) string { return name })
	if err != nil {
		return series.Series{}, err
	}
	return s.Series.WithValues(0, s.components[i]).Named(name), nil
}

// String returns the series and its components, as aligned text.
func (s *Sample) String() string { return s.report().Text() }

// HTML returns what String does, as an HTML table.
func (s *Sample) HTML() string { return s.report().HTML() }

func (s *Sample) report() table.Table {
	if s == nil || len(s.components) != len(s.Names) {
		return table.Table{Title: "No sample"}
	}
	y := s.Series.Values()
	t := Band{Mean: y, y: s.Series}.table(append([]string{"series"}, s.Names...), func(n int) []float64 {
		row := []float64{y[n]}
		for _, component := range s.components {
			row = append(row, component[n])
		}
		return row
	})
	t.Title = "A random path"
	return t
}

const (
	maxSimulated = 10_000_000
	maxDraws     = 100_000
)

// Simulate draws n values from the model. The same seed gives the same sample. Diffuse
// states have no distribution, and start at 0: for a level, a pattern and coefficients
// like those of a series, and for its dates, use [SimulateLike].
func Simulate(model *Model, params Params, n int, seed uint64, options ...Option) (*Sample, error) {
	if n < 1 || n > maxSimulated {
		return nil, fmt.Errorf("the length of a simulation must be from 1 to the limit of %d, and is %d", maxSimulated, n)
	}
	if model.Err() == nil && model.spec.Start.FromData() {
		return nil, errors.New("the start FirstObservations needs a series; use ssm.SimulateLike")
	}
	s, err := newSampler(model, series.Of(make([]float64, n)), params, 1, options)
	if err != nil {
		return nil, err
	}
	defer s.release()
	return s.simulate(seed, make([]float64, len(s.system.Diffuse)))
}

// SimulateLike draws a series with the length, dates and gaps of y. The diffuse states
// start at their estimates from y, and everything else is drawn afresh.
func SimulateLike(model *Model, y series.Series, params Params, seed uint64, options ...Option) (*Sample, error) {
	s, err := newSampler(model, y, params, 1, options)
	if err != nil {
		return nil, err
	}
	defer s.release()
	smoothed, err := s.filter.Smooth(s.ctx, &s.system, kalman.Request{Targets: stateRows(s.system.Diffuse)})
	if err != nil {
		return nil, s.explain(err)
	}
	diffuse := make([]float64, len(s.system.Diffuse))
	for k, path := range smoothed.Mean {
		if diffuse[k] = path[0]; math.IsNaN(path[0]) {
			return nil, fmt.Errorf("the data do not determine the start of %s: another component can play the same part, or there are too few observations", s.owner(s.system.Diffuse[k]))
		}
	}
	return s.simulate(seed, diffuse)
}

// DrawStates draws paths of the states and components given all of y, by Durbin and
// Koopman's simulation smoother. Their means and variances are those of [Smooth], and
// they also show the dependence between times. Each one's Series is y with its gaps filled.
// What the data do not determine is NaN.
func DrawStates(model *Model, y series.Series, params Params, count int, seed uint64, options ...Option) ([]*Sample, error) {
	if count < 1 || count > maxDraws {
		return nil, fmt.Errorf("the number of draws must be from 1 to the limit of %d, and is %d", maxDraws, count)
	}
	s, err := newSampler(model, y, params, count, options)
	if err != nil {
		return nil, err
	}
	defer s.release()
	_, task := progress.Start(s.ctx, "drawing states", count)
	defer task.End()
	samples := make([]*Sample, count)
	request := kalman.Request{Targets: slices.Concat(s.rows, stateRows(numbers.UpTo(model.spec.States)))}
	for k := range samples {
		if samples[k], err = s.drawGivenData(rand.New(rand.NewPCG(seed, uint64(k))), &request); err != nil {
			return nil, err
		}
		task.Step()
	}
	return samples, nil
}

// Simulate is [SimulateLike] at the fitted parameters.
func (f *Fitted) Simulate(seed uint64, options ...Option) (*Sample, error) {
	return withFit(f, func(m *Model, y series.Series, p Params, options ...Option) (*Sample, error) {
		return SimulateLike(m, y, p, seed, options...)
	}, options)
}

// DrawStates is [DrawStates] at the fitted parameters.
func (f *Fitted) DrawStates(count int, seed uint64, options ...Option) ([]*Sample, error) {
	return withFit(f, func(m *Model, y series.Series, p Params, options ...Option) ([]*Sample, error) {
		return DrawStates(m, y, p, count, seed, options...)
	}, options)
}

// A sampler is a worker whose system is assembled, and must be released.
type sampler struct {
	*worker
	simulator *kalman.Simulator
	rows      [][]kalman.Entry // each part's H, and then their sum
}

func newSampler(model *Model, y series.Series, params Params, count int, options []Option) (s sampler, err error) {
	if model.Err() == nil {
		if err := limit.CheckMemory("the paths", float64(count+2)*float64(y.Len())*float64(model.spec.States+len(model.spec.Components)+5)); err != nil {
			return s, err
		}
	}
	var values []float64
	if s.worker, values, err = start(model, y, params, 0, options); err != nil {
		return s, err
	}
	if err := s.prepare(values); err != nil {
		s.release()
		return s, err
	}
	return s, nil
}

func (s *sampler) prepare(values []float64) error {
	q, err := s.ask(values)
	if err != nil {
		return err
	}
	s.rows = append(slices.Clone(q.Targets[:len(s.model.Components)]), q.Targets[q.signal])
	system, err := s.assemble(values, nil, 0)
	if err != nil {
		return err
	}
	if s.simulator, err = kalman.NewSimulator(s.ctx, system); err != nil {
		return s.explain(err)
	}
	return nil
}

// owner returns the name of the part that has a state.
func (s sampler) owner(state int) string {
	parts := s.model.Components
	for ; state >= parts[0].States; parts = parts[1:] {
		state -= parts[0].States
	}
	return parts[0].Name
}

func stateRows(states []int) (rows [][]kalman.Entry) {
	for _, state := range states {
		rows = append(rows, []kalman.Entry{model.Entry(0, state, 1)})
	}
	return rows
}

// draw returns a path of the model, with the value at each step of each of the rows.
func (s sampler) draw(rng *rand.Rand, diffuse []float64) (states [][]float64, y []float64, rows [][]float64, err error) {
	if states, y, err = s.simulator.Draw(s.ctx, rng, len(s.data), diffuse); err != nil {
		return nil, nil, nil, s.explain(err)
	}
	for _, row := range s.rows {
		path := make([]float64, len(y))
		for _, e := range row {
			for n, x := range states {
				path[n] += e.At(n) * x[e.Col]
			}
		}
		rows = append(rows, path)
	}
	return states, y, rows, nil
}

func (s sampler) simulate(seed uint64, diffuse []float64) (*Sample, error) {
	states, y, rows, err := s.draw(rand.New(rand.NewPCG(seed, 0)), diffuse)
	if err != nil {
		return nil, err
	}
	for n, v := range s.data {
		if math.IsNaN(v) {
			y[n] = v
		}
	}
	return s.sample(states, y, rows), nil
}

// sample turns the last of the rows from the signal into the noise.
func (s sampler) sample(states [][]float64, y []float64, rows [][]float64) *Sample {
	sample := &Sample{States: states, components: rows}
	for i, p := range s.model.Components {
		sample.Names = append(sample.Names, p.Name)
		for _, n := range s.blind[i] {
			rows[i][n], y[n] = math.NaN(), math.NaN()
		}
	}
	noise := rows[len(rows)-1]
	floats.SubTo(noise, y, noise)
	sample.Names, sample.Series = append(sample.Names, model.NoiseName), s.y.WithValues(0, y)
	return sample
}

// drawGivenData corrects a free path by the smoothed value of its distance from the data.
func (s sampler) drawGivenData(rng *rand.Rand, request *kalman.Request) (*Sample, error) {
	states, y, rows, err := s.draw(rng, make([]float64, len(s.system.Diffuse)))
	if err != nil {
		return nil, err
	}
	if size := numbers.Largest(numbers.Observed(s.data)); size > 0 && numbers.Largest(y) > 1e10*size {
		return nil, errors.New("the model's own paths grow so far beyond the data that rounding would spoil the draws, as with an explosive F, or a trend of high order on a long series")
	}
	centred, matrices := s.system, s.system.Jet[0]
	matrices.X0 = nil // the free path has the mean already
	centred.Jet = []kalman.Matrices{matrices}
	s.filter.Reset(floats.SubTo(make([]float64, len(y)), s.data, y), nil)
	correction, err := s.filter.Smooth(s.ctx, &centred, *request)
	if err != nil {
		return nil, s.explain(err)
	}
	request.MeansOnly = !correction.Widened // the variances are the same in every draw
	for k, path := range rows {
		floats.Add(path, correction.Mean[k])
	}
	for n, x := range states {
		for i := range x {
			x[i] += correction.Mean[len(rows)+i][n]
		}
		if y[n] += correction.Mean[len(rows)-1][n]; !math.IsNaN(s.data[n]) {
			y[n] = s.data[n]
		}
	}
	return s.sample(states, y, rows), nil
}
