package optimize

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A BFGS is a BFGS optimisation, which can be taken a few steps at a time.
type BFGS struct {
	X []float64
	F float64

	// Gain is how much higher the maximum seems to be, and Done whether no step helps.
	Gain float64
	Done bool

	g, maxStep []float64
	inverse    []float64 // of the negative Hessian, as estimated
	work       [5][]float64
}

// NewBFGS begins an optimisation at x, where the objective is f with gradient g. curvature is a
// guess of the negative Hessian. No step moves coordinate i further than maxStep[i].
func NewBFGS(x []float64, f float64, g []float64, curvature *mat.SymDense, maxStep []float64) *BFGS {
	n := len(x)
	q := &BFGS{F: f, Gain: math.Inf(1), maxStep: maxStep, inverse: make([]float64, n*n)}
	cells := make([]float64, (2+len(q.work))*n)
	q.X, q.g = append(cells[:0], x...), append(cells[n:n], g...)
	for i := range q.work {
		q.work[i] = cells[(2+i)*n:][:n]
	}
	var factor mat.Cholesky
	inverse := mat.NewSymDense(n, nil)
	definite := factor.Factorize(curvature)
	if definite {
		_ = factor.InverseTo(inverse) // a poor condition only makes a poor first guess
	}
	for i := range n {
		for j := range n {
			q.inverse[i*n+j] = inverse.At(i, j)
		}
		if !definite || !(q.inverse[i*n+i] > 0) {
			q.inverse[i*n+i] = 1 / curvature.At(i, i)
		}
	}
	return q
}

// Run takes up to that many steps, and stops sooner when the gain in sight is below tolerance.
func (q *BFGS) Run(f Objective, steps int, tolerance float64) error {
	n, direction := len(q.X), q.work[0]
	for ; !q.Done; steps-- {
		for i := range direction {
			direction[i] = dot(q.inverse[i*n:][:n], q.g)
		}
		slope := dot(direction, q.g)
		if q.Gain = slope / 2; !(slope > 0) {
			q.Gain, q.Done = 0, true
		}
		if q.Gain < tolerance || steps <= 0 {
			break
		}
		if err := q.step(f, direction, slope); err != nil {
			return err
		}
	}
	return nil
}

// step searches along the direction for a point that meets the Wolfe conditions.
func (q *BFGS) step(f Objective, direction []float64, slope float64) error {
	longest := math.Inf(1)
	for i, d := range direction {
		longest = min(longest, q.maxStep[i]/math.Abs(d))
	}
	x, g, bestG := q.work[1], q.work[2], q.work[3]
	length, best, bestF := min(1, longest), 0.0, q.F
	for range 30 {
		move(x, q.X, length, direction)
		value, err := f.Gradient(x, g)
		if err != nil {
			return err
		}
		if value > bestF && value >= q.F+1e-4*length*slope {
			best, bestF = length, value
			copy(bestG, g)
			if dot(g, direction) < 0.8*slope || length >= longest {
				break
			}
			length = min(4*length, longest)
			continue
		}
		if best > 0 || length*slope < f.Noise() {
			break
		}
		// The top of the parabola through what is known, kept in bounds.
		top := slope * length / (2 * (q.F + slope*length - value))
		length *= min(max(top, 0.1), 0.5)
	}
	if best == 0 {
		q.Done = true
		return nil
	}
	for i := range direction {
		direction[i] *= best
		q.X[i] += direction[i]
		g[i] = q.g[i] - bestG[i]
	}
	q.F = bestF
	copy(q.g, bestG)
	q.learn(direction, g)
	return nil
}

// learn makes the estimate agree with the step s having lowered the gradient by y.
func (q *BFGS) learn(s, y []float64) {
	n, sy, By := len(s), dot(s, y), q.work[4]
	if !(sy > 0) {
		return
	}
	for i := range By {
		By[i] = dot(q.inverse[i*n:][:n], y)
	}
	weight := (1 + dot(y, By)/sy) / sy
	for i := range n {
		for j := range n {
			q.inverse[i*n+j] += weight*s[i]*s[j] - (s[i]*By[j]+By[i]*s[j])/sy
		}
	}
}
