package ssm

import (
	"fmt"
	"math"
)

// Params are natural parameter values by name, such as Params{"trend.var": 1e-4}.
type Params map[string]float64

// A Param declares a parameter of a component: its name and the values it can take.
// Make one with [Variance], [Between] or [Real].
type Param struct {
	name   string
	kind   kind
	lo, hi float64
}

type kind int

const (
	realKind kind = iota
	varianceKind
	betweenKind
)

// Variance declares a parameter that is zero or positive. Derivatives are reported with
// respect to its logarithm.
func Variance(name string) Param { return Param{name, varianceKind, 0, math.Inf(1)} }

// Between declares a parameter that lies strictly between lo and hi.
func Between(name string, lo, hi float64) Param { return Param{name, betweenKind, lo, hi} }

// Real declares a parameter that can take any value.
func Real(name string) Param { return Param{name, realKind, math.Inf(-1), math.Inf(1)} }

// String returns the declaration as it is written in Go.
func (p Param) String() string {
	switch p.kind {
	case varianceKind:
		return fmt.Sprintf("Variance(%q)", p.name)
	case betweenKind:
		return fmt.Sprintf("Between(%q, %g, %g)", p.name, p.lo, p.hi)
	}
	return fmt.Sprintf("Real(%q)", p.name)
}

// middle is a value that the parameter can take when nothing is known of the data.
func (p Param) middle() float64 {
	switch p.kind {
	case varianceKind:
		return 1
	case betweenKind:
		return p.lo/2 + p.hi/2
	}
	return 0
}

// validate reports a declaration that makes no sense.
func (p Param) validate() error {
	switch {
	case p.name == "":
		return fmt.Errorf("a parameter has no name; declare it with ssm.Variance, ssm.Between or ssm.Real")
	case p.kind == betweenKind && !(p.lo < p.hi && finite(p.hi-p.lo)):
		return fmt.Errorf("%v needs finite ends, the lower one first", p)
	}
	return nil
}

// admit reports a value that the parameter cannot take.
func (p Param) admit(v float64) error {
	switch {
	case !finite(v):
		return fmt.Errorf("%s is %v, but must be a finite number", p.name, v)
	case p.kind == varianceKind && v < 0:
		return fmt.Errorf("%s is %g, but a variance cannot be negative", p.name, v)
	case p.kind == betweenKind && !(p.lo < v && v < p.hi):
		return fmt.Errorf("%s is %g, but must lie strictly between %g and %g", p.name, v, p.lo, p.hi)
	}
	return nil
}

func finite(x float64) bool { return x-x == 0 }
