package kalman

import "math"

// visible is the share of a parameter's own curvature that its estimated error may reach.
// The true error is about a tenth of the estimate.
const visible = 1e-6

// blurred reports whether rounding may show in the Hessian. Near the unit circle, a stationary
// start's second derivatives dwarf the start, and their errors dwarf the likelihood's as much.
func (e *evaluation) blurred(start origin) bool {
	p, variances := e.system.Params, e.arena.zeros(e.system.States)
	for _, v := range start.jet[0].V0 {
		if v.Row == v.Col {
			variances[v.Row] += v.Value
		}
	}
	loading := loadings(e.system)
	for i := range p {
		k := Second(p, i, i)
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
