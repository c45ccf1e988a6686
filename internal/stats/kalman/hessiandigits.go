package kalman

import (
	"math"

	"kalmanac/internal/stats/deriv"
)

// visible is the share of a parameter's own curvature that its estimated error may reach.
// The true error is about a tenth of the estimate.
const visible = 1e-6

// hessianNeedsDigits reports whether rounding may show in the Hessian.
func (e *evaluation) hessianNeedsDigits(start origin) bool {
	return len(e.system.Stationary) > 0 && e.startSpoils(start) || e.hiddenStateSpoils()
}

// hiddenStateSpoils looks for an entry of F or H that is near zero and hides a state of huge
// variance. The likelihood suffers nothing from that state, but its second derivative does.
func (e *evaluation) hiddenStateSpoils() bool {
	const negligible = 1e-8
	p, exposure := e.system.Params, e.result.exposure
	var units []float64
	for i := range p {
		var rounding float64
		slopes := &e.system.Jet[deriv.First(i)]
		for _, h := range slopes.H {
			rounding += h.largest() * h.largest() * exposure[h.Col]
		}
		if len(slopes.F) > 0 && units == nil {
			units = unitsOf(e.system)
		}
		for _, f := range slopes.F {
			size := units[f.Row] * f.largest()
			rounding += size * size * exposure[f.Col]
		}
		if rounding > max(negligible, visible*math.Abs(e.result.Jet[deriv.Second(p, i, i)])) {
			return true
		}
	}
	return false
}

// startSpoils looks at a stationary start. Near the unit circle, its second derivatives dwarf
// it, and their errors dwarf the likelihood's as much.
func (e *evaluation) startSpoils(start origin) bool {
	p, variances := e.system.Params, e.arena.zeros(e.system.States)
	for _, v := range start.jet[0].V0 {
		if v.Row == v.Col {
			variances[v.Row] += v.Value
		}
	}
	loading := loadings(e.system)
	for i := range p {
		k := deriv.Second(p, i, i)
		for _, v := range start.jet[k].V0 {
			// A state that is small beside r has as small a part in the errors.
			size := max(variances[v.Row], e.result.least/(loading[v.Row]*loading[v.Row]))
			if v.Row == v.Col && e.result.rounding*math.Abs(v.Value/size) > visible*math.Abs(e.result.Jet[k]) {
				return true
			}
		}
	}
	return false
}
