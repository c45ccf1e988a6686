package component

import "kalmanac/internal/stats/model"

// Trends with a level and a slope, which a smoother shows as "trend.slope".

// LocalLinearTrend returns the component that ssm.LocalLinearTrend describes.
func LocalLinearTrend() (*model.Component, error) {
	return sloped("LocalLinearTrend()", []int{0, 1}, Formula{
		Params: []model.Param{model.Variance("var"), model.Variance("slopeVar")},
		F:      "1, 1; 0, 1",
	})
}

// DampedTrend returns the component that ssm.DampedTrend describes.
func DampedTrend() (*model.Component, error) {
	return sloped("DampedTrend()", []int{0}, Formula{
		Params: []model.Param{model.Variance("var"), model.Variance("slopeVar"), model.Between("phi", 0, 1)},
		F:      "1, 1; 0, phi",
	})
}

func sloped(label string, diffuse []int, f Formula) (*model.Component, error) {
	f.Name, f.Q, f.H, f.Diffuse = "trend", "var, 0; 0, slopeVar", "1, 0", diffuse
	p, err := f.Define()
	if err != nil {
		return nil, err
	}
	p.Label, p.Params[1].Name, p.Named = label, "slope.var", []model.NamedState{{Name: "slope", State: 1}}
	p.Trend, p.Written = true, false
	p.FromFirst = func(x0, _ []float64, mean float64) { x0[0] = mean }
	return p, nil
}
