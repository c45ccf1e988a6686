package series

import "math"

// Log returns the natural logarithm of s. A value of 0 or less is a mistake.
func (s Series) Log() Series { return s.logarithm("log", math.Log) }

// Log10 returns the logarithm of s to base 10. A value of 0 or less is a mistake.
func (s Series) Log10() Series { return s.logarithm("log10", math.Log10) }

func (s Series) logarithm(name string, log func(float64) float64) Series {
	values := make([]float64, len(s.values))
	for i, v := range s.values {
		if v <= 0 && s.err == nil {
			s = s.failf("cannot take the %s of %g at %s: values must be above 0", name, v, s.place(i))
		}
		values[i] = log(v)
	}
	return s.derived(name).holding(values)
}

// derived names s as the result of an operation on it.
func (s Series) derived(operation string) Series {
	if s.name == "" {
		return s
	}
	return s.Named(operation + "(" + s.name + ")")
}
