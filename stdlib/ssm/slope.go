package ssm

// Trends with a level and a slope, which a smoother shows as "trend.slope".

// LocalLinearTrend returns a level that moves by a slope, where both take random steps:
//
//	level(n) = level(n-1) + slope(n-1) + noise of variance "trend.var"
//	slope(n) = slope(n-1) + noise of variance "trend.slope.var"
//
// Both start diffuse.
func LocalLinearTrend() Component {
	return sloped("LocalLinearTrend()", []int{0, 1}, Formula{
		Params: []Param{Variance("var"), Variance("slopeVar")},
		F:      "1, 1; 0, 1",
	})
}

// DampedTrend returns a [LocalLinearTrend] whose slope shrinks by the factor "trend.phi"
// at each step, so that a forecast levels off. The slope starts stationary.
func DampedTrend() Component {
	return sloped("DampedTrend()", []int{0}, Formula{
		Params: []Param{Variance("var"), Variance("slopeVar"), Between("phi", 0, 1)},
		F:      "1, 1; 0, phi",
	})
}

func sloped(label string, diffuse []int, f Formula) Component {
	f.Name, f.Q, f.H, f.Diffuse = "trend", "var, 0; 0, slopeVar", "1, 0", diffuse
	return builtin(func() (*part, error) {
		p, err := f.define()
		if err != nil {
			return nil, err
		}
		p.label, p.params[1].name, p.named = label, "slope.var", []namedState{{name: "slope", state: 1}}
		p.trend, p.written = true, false
		p.fromFirst = func(x0, _ []float64, mean float64) { x0[0] = mean }
		return p, nil
	})
}
