package ssm

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"kalmanac/internal/stats/expr"
)

// Between parameters by name, as users give them, and values in the model's order.

func (m *Model) isFixed(param int) bool {
	_, fixed := m.fixed[m.params[param].name]
	return fixed
}

// free returns where the parameters that are not fixed are.
func (m *Model) free() []int {
	free := make([]int, 0, len(m.params))
	for i := range m.params {
		if !m.isFixed(i) {
			free = append(free, i)
		}
	}
	return free
}

func (m *Model) find(name string) (int, error) {
	if i, ok := m.index[name]; ok {
		return i, nil
	}
	return 0, unknown("parameter", name, slices.Sorted(maps.Keys(m.index)))
}

// unknown is the error for a name that is not among the model's.
func unknown(what, name string, names []string) error {
	hint := ""
	if nearest := expr.Nearest(name, names); nearest != "" {
		hint = fmt.Sprintf(" (did you mean %q?)", nearest)
	}
	return fmt.Errorf("unknown %s %q%s; the model has %s", what, name, hint, strings.Join(names, ", "))
}

// given puts the params in the model's order, with NaN for those that are absent.
func (m *Model) given(params Params) ([]float64, error) {
	values := slices.Repeat([]float64{math.NaN()}, len(m.params))
	names := slices.AppendSeq(make([]string, 0, len(params)), maps.Keys(params))
	slices.Sort(names) // so that the same mistake is always the one reported
	for _, name := range names {
		i, err := m.find(name)
		if err != nil {
			return nil, err
		}
		v := params[name]
		if err := m.params[i].admit(v); err != nil {
			return nil, err
		}
		if !math.IsNaN(values[i]) && values[i] != v {
			return nil, fmt.Errorf("%s is shared, but is given both as %g and, by the name %s, as %g", m.params[i].name, values[i], name, v)
		}
		values[i] = v
	}
	return values, nil
}

// partial is given with the fixed values filled in.
func (m *Model) partial(params Params) ([]float64, error) {
	values, err := m.given(params)
	if err != nil {
		return nil, err
	}
	for i, p := range m.params {
		if v, fixed := m.fixed[p.name]; fixed {
			if !math.IsNaN(values[i]) && values[i] != v {
				return nil, fmt.Errorf("%s is given as %g, but the model holds it fixed at %g", p.name, values[i], v)
			}
			values[i] = v
		}
	}
	return values, nil
}

// values returns all the parameters' values, in the model's order.
func (m *Model) values(params Params) ([]float64, error) {
	values, err := m.partial(params)
	if err != nil {
		return nil, err
	}
	var absent []string
	for i, v := range values {
		if math.IsNaN(v) {
			absent = append(absent, m.params[i].name)
		}
	}
	if absent != nil {
		return nil, fmt.Errorf("missing parameter: no value is given for %s", strings.Join(absent, ", "))
	}
	return values, nil
}

// named is the inverse of values. It has every name, the fixed and the shared ones too.
func (m *Model) named(values []float64) Params {
	params := make(Params, len(m.index))
	for name, i := range m.index {
		params[name] = values[i]
	}
	return params
}

// local appends to dst the values of the parameters of one part.
func (m *Model) local(dst []float64, part int, values []float64) []float64 {
	for _, i := range m.uses[part] {
		dst = append(dst, values[i])
	}
	return dst
}
