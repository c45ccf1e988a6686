package numdiff

import "math"

const (
	points  = 9
	epsilon = 0x1p-52
	safety  = 8 // on noise that was measured from two residuals only
)

// The points of a window, in half-widths from the centre, which comes first.
// They are irregular, so that no period and no rounding grid can line up with them.
var (
	centred  = [points]float64{0, -0.3473, 0.3719, -0.6529, 0.6917, -0.8871, 0.9133, -0.9973, 1}
	oneSided = [points]float64{0, 0.0863, 0.3019, 0.6221, 0.9941, 1.3789, 1.7137, 1.9183, 2}
)

// A sample is the function's value at one place.
type sample struct {
	values []float64 // nil where it is undefined
	noise  []float64 // known errors beyond rounding, or nil
}

func (s sample) entry(k int) (value, noise float64) {
	switch {
	case k >= len(s.values):
		return math.NaN(), 0
	case s.noise == nil:
		return s.values[k], 0
	}
	return s.values[k], s.noise[k]
}

// A window holds the samples at one scale, and the weights that read them.
type window struct {
	h        float64
	oneSided bool
	xs       [points]float64
	samples  [points]sample

	slope, curvature weights // in units of h
	residuals        [2]weights
}

type weights [points]float64

func (w *weights) apply(d *[points]float64) (sum float64) {
	for j, v := range d {
		sum += w[j] * v
	}
	return sum
}

func (w *weights) norm() (sum float64) {
	for _, v := range w {
		sum += math.Abs(v)
	}
	return sum
}

// setWeights differentiates Lagrange's polynomials at the centre. It uses the
// points as they were rounded, so their rounding is no error.
func (w *window) setWeights() {
	var t [points]float64
	for j, x := range w.xs {
		t[j] = (x - w.xs[0]) / w.h
	}
	for j := range t {
		c0, c1, c2, denominator := 1.0, 0.0, 0.0, 1.0
		for m := range t {
			if m != j {
				c0, c1, c2 = -t[m]*c0, c0-t[m]*c1, c1-t[m]*c2
				denominator *= t[j] - t[m]
			}
		}
		w.slope[j], w.curvature[j] = c1/denominator, 2*c2/denominator
		// Divided differences of orders 8 and 7.
		w.residuals[0][j], w.residuals[1][j] = 1/denominator, t[j]/denominator
	}
	// Make the second independent of the first, and both as large as the noise that they meet.
	first, second := &w.residuals[0], &w.residuals[1]
	first.normalise()
	overlap := first.apply((*[points]float64)(second))
	for j := range second {
		second[j] -= overlap * first[j]
	}
	second.normalise()
}

func (w *weights) normalise() {
	length := math.Sqrt(w.apply((*[points]float64)(w)))
	for j := range w {
		w[j] /= length
	}
}

// A reading is what one window says about one entry.
type reading struct {
	*window
	finite    bool
	size      float64 // the largest value
	variation float64 // the largest change from the centre
	known     float64 // noise that the samples declare
	floor     float64 // noise that rounding explains
	residual  float64 // what is not a polynomial of degree 6
	d1, d2    float64 // the derivatives in units of h
}

func (w *window) read(k int) reading {
	r := reading{window: w}
	centre, _ := w.samples[0].entry(k)
	var d [points]float64
	for j, s := range w.samples {
		value, noise := s.entry(k)
		d[j] = value - centre
		r.size, r.variation, r.known = max(r.size, math.Abs(value)), max(r.variation, math.Abs(d[j])), max(r.known, noise)
	}
	r.d1, r.d2 = w.slope.apply(&d), w.curvature.apply(&d)
	r.residual = math.Hypot(w.residuals[0].apply(&d), w.residuals[1].apply(&d))
	// The function's first step rounds its argument, and its last the value.
	r.floor = rounding(r.size) + epsilon*math.Abs(w.xs[0]/w.h*r.d1)
	total := r.size + r.known + r.d2 + r.residual
	r.finite = !math.IsNaN(total) && !math.IsInf(total, 0)
	return r
}

func rounding(size float64) float64 { return 2*epsilon*math.Abs(size) + 0x1p-1070 }

// flat reports whether the entry does not visibly move.
func (r reading) flat() bool { return r.finite && r.variation <= 2*(rounding(r.size)+r.known) }

// clean reports whether a smaller window would be no smoother.
func (r reading) clean() bool { return r.finite && r.residual <= 2*(r.floor+r.known) }

// straight reports whether the entry is a straight line, to rounding.
func (r reading) straight() bool {
	return r.clean() && math.Abs(r.d2) <= r.curvature.norm()*(r.floor+r.known)
}

// roughness is the share of the entry's movement that the polynomial does not explain.
func (r reading) roughness() float64 {
	if !r.finite || r.flat() {
		return math.Inf(1)
	}
	return max(r.residual, r.floor, r.known) / r.variation
}

// estimate returns the derivative of the given order, where each value may be off by noise.
func (r reading) estimate(order int, noise float64) Estimate {
	noise = safety*max(noise, r.floor) + r.known
	if order == 1 {
		return Estimate{Value: r.d1 / r.h, Err: r.slope.norm() * noise / r.h}
	}
	return Estimate{Value: r.d2 / r.h / r.h, Err: r.curvature.norm() * noise / r.h / r.h}
}
