package numdiff

import "math"

// A glance is the function at four places along one argument.
type glance struct {
	up, down, far, halfway []float64
	upAt, downAt, farAt    float64
	h                      float64 // the distance of the two near places
	share                  float64 // halfway's of the distance to far
}

// agreement is the relative difference within which a glance confirms a claim.
const agreement = 1e-5

// Confirms reports whether a few plain differences bear out claimed as the
// derivative in argument i, or in i and j if j is not negative. It is many times
// quicker than First and Second, which must decide where it says no.
func (at *Point) Confirms(i, j int, claimed []float64) bool {
	a := at.glance(i)
	if a == nil {
		return false
	}
	f := at.centre.values
	if j < 0 {
		return all(claimed, func(k int) bool {
			slope := (a.up[k] - a.down[k]) / (a.upAt - a.downAt)
			return agrees(claimed[k], slope, noise(a.up[k], a.down[k])/a.h, func() bool { return a.far[k] == f[k] })
		})
	}
	if i == j {
		return all(claimed, func(k int) bool {
			curvature := ((a.up[k]-f[k])/(a.upAt-at.p[i]) - (f[k]-a.down[k])/(at.p[i]-a.downAt)) / a.h
			return agrees(claimed[k], curvature, noise(a.up[k], 2*f[k], a.down[k])/a.h/a.h, func() bool {
				return math.Abs(a.halfway[k]-f[k]-a.share*(a.far[k]-f[k])) <= noise(a.halfway[k], f[k], a.far[k])
			})
		})
	}
	b := at.glance(j)
	if b == nil {
		return false
	}
	corner := func(x, y float64) []float64 { return at.f(with(with(at.p, i, x), j, y)) }
	up, down, far := corner(a.upAt, b.upAt), corner(a.downAt, b.downAt), corner(a.farAt, b.farAt)
	return len(up) == len(f) && len(down) == len(f) && len(far) == len(f) && all(claimed, func(k int) bool {
		mixed := ((up[k] - a.up[k]) - (b.up[k] - f[k]) + (down[k] - a.down[k]) - (b.down[k] - f[k])) / a.h / b.h / 2
		return agrees(claimed[k], mixed, 2*noise(up[k], down[k], a.up[k], b.up[k])/a.h/b.h, func() bool {
			return math.Abs((far[k]-a.far[k])-(b.far[k]-f[k])) <= noise(far[k], a.far[k], b.far[k], f[k])
		})
	})
}

// agrees compares a claim with an estimate. Rounding may hide a derivative near
// the point, so a claim of zero must also hold far from it.
func agrees(claim, estimate, noise float64, holdsFar func() bool) bool {
	if claim == 0 {
		return math.Abs(estimate) <= noise && !math.IsInf(noise, 0) && holdsFar()
	}
	return math.Abs(estimate-claim)+noise <= agreement*math.Abs(claim) && !math.IsInf(claim, 0)
}

func noise(values ...float64) (sum float64) {
	for _, v := range values {
		sum += rounding(v)
	}
	return sum
}

func all(entries []float64, holds func(k int) bool) bool {
	for k := range entries {
		if !holds(k) {
			return false
		}
	}
	return true
}

// glance returns nil on a bound, or if the function is undefined at one of the places.
func (at *Point) glance(i int) *glance {
	if at.glances == nil {
		at.glances = map[int]*glance{}
	}
	g, ok := at.glances[i]
	if ok {
		return g
	}
	at.glances[i] = nil
	l := at.along(i)
	below, above := l.room()
	g = &glance{h: min(l.h/100, below/2, above/2)}
	if !(g.h > 1e6*epsilon*math.Abs(l.x)) {
		return nil
	}
	g.upAt, g.downAt, g.farAt = l.x+g.h, l.x-g.h, l.x+min(above, reach*l.unit())
	if below > above {
		g.farAt = l.x - min(below, reach*l.unit())
	}
	halfwayAt := l.x + 0.4142*(g.farAt-l.x)
	g.share = (halfwayAt - l.x) / (g.farAt - l.x)
	g.up, g.down, g.far, g.halfway = l.f(g.upAt).values, l.f(g.downAt).values, l.f(g.farAt).values, l.f(halfwayAt).values
	if min(len(g.up), len(g.down), len(g.far), len(g.halfway)) < len(at.centre.values) {
		return nil
	}
	at.glances[i] = g
	return g
}
