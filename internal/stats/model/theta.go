package model

import (
	"math"
	"slices"
)

// An Axis is a direction to differentiate in: a parameter, in some unit. With a variance
// as its own unit, the derivatives have the size of the matrices and cannot underflow.
type Axis struct {
	Param int
	Unit  float64
}

// ThetaAxes returns a unit of θ for each free parameter but the variances at zero, and
// where each is among the free ones.
func (m *Model) ThetaAxes(values []float64) (axes []Axis, place []int) {
	for at, i := range m.Free() {
		if unit := m.ThetaUnit(i, values); unit != 0 {
			axes, place = append(axes, Axis{Param: i, Unit: unit}), append(place, at)
		}
	}
	return axes, place
}

// ThetaUnit is the derivative of parameter i in its θ.
func (m *Model) ThetaUnit(i int, values []float64) float64 {
	if m.Params[i].Kind == VarianceKind {
		return values[i]
	}
	return 1
}

// Moved returns the values after a change of θ, and whether they are still in their ranges.
func (m *Model) Moved(values, change []float64) ([]float64, bool) {
	values = slices.Clone(values)
	for at, i := range m.Free() {
		values[i] = m.Params[i].Moved(values[i], change[at])
		if m.Params[i].Admit(values[i]) != nil {
			return nil, false
		}
	}
	return values, true
}

// Moved returns the parameter's value after a change of its θ.
func (p Param) Moved(value, change float64) float64 {
	if p.Kind == VarianceKind {
		return value * math.Exp(change)
	}
	return value + change
}
