package ssm

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"kalmanac/internal/stats/numdiff"
)

// checkedTimes is how far a TimeFunc is followed when there is no series to say.
const checkedTimes = 500

// CheckDerivatives compares the derivatives written by hand in a [Func] or [TimeFunc] with
// high-order differences of its matrices. The error names the matrix, the entry and the
// parameter of one that is wrong, with both values. [Fit], [Differentiate] and the
// criteria make this check themselves.
//
// Parameters may go by their full names or their own, and those of other components are
// ignored. A TimeFunc is checked for n = 1 to 500, or for as long as its Matrices answers.
// An entry that rounding leaves uncheckable is no error: [UncheckedDerivatives] lists those.
func CheckDerivatives(component Component, params Params, options ...Option) error {
	_, err := UncheckedDerivatives(component, params, options...)
	return err
}

// UncheckedDerivatives is [CheckDerivatives], and also describes the derivatives that
// differences can neither confirm to 0.1% nor refute. A fit has these among its notes.
func UncheckedDerivatives(component Component, params Params, options ...Option) ([]string, error) {
	m := New(component)
	if err := m.Err(); err != nil {
		return nil, err
	}
	p, own := m.parts[0], Params{noiseVariance: 1}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		full := name
		if !strings.Contains(name, ".") {
			full = p.name + "." + name
		}
		if v, twice := own[full]; twice && full != noiseVariance && v != params[name] {
			return nil, fmt.Errorf("%s is given twice, as %g and as %g", full, v, params[name])
		}
		if strings.HasPrefix(full, p.name+".") {
			own[full] = params[name]
		}
	}
	values, err := m.values(own)
	if err != nil || p.verify == nil {
		return nil, err
	}
	notes, err := p.verify(timeline{ctx: newSettings(options).ctx}, m.local(nil, 0, values), upTo(len(p.params)))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.name, err)
	}
	return notes, nil
}

// verify checks the derivatives in the free parameters, at every time. A timeline
// without steps stands for no series.
func (c *closures) verify(on timeline, p []float64, free []int) ([]string, error) {
	all := derivativesIn(free)
	steps, open := c.steps(on), false
	if steps == 0 {
		steps, open = checkedTimes, true
	}
	a := audit{closures: c, p: p, noted: map[[3]int]bool{}}
	for n := 1; n <= steps; n++ {
		answered, err := a.time(n, all)
		switch {
		case on.ctx.Err() != nil:
			return nil, on.ctx.Err()
		case open && !answered && n > 1: // its covariate has run out
			return a.notes(), nil
		case err != nil:
			return nil, err
		}
	}
	return a.notes(), nil
}

// verifyStart checks the derivatives before a fit sets out. A start is often at a round
// value such as 0, which hides a wrong factor, so it looks a little to the side as well.
func (pr *problem) verifyStart(values []float64) error {
	if _, err := pr.verify(values); err != nil {
		return err
	}
	aside := slices.Clone(values)
	for k, i := range pr.model.free() {
		if p := pr.model.params[i]; p.kind != varianceKind {
			aside[i] += min(1, p.hi-values[i]) / float64(7+k)
		}
	}
	if slices.Equal(aside, values) {
		return nil
	}
	_, err := pr.verify(aside)
	if _, wrong := errors.AsType[slip](err); wrong {
		return err
	}
	return pr.ctx.Err() // the component need not be defined there
}

// A slip is a hand derivative that is wrong.
type slip struct{ error }

// An audit compares hand derivatives with differences, at the values p.
type audit struct {
	*closures
	p         []float64
	unchecked []string
	noted     map[[3]int]bool // by derivative and entry, so that a time does not repeat another
}

// time checks the derivatives at time n, if Matrices answers for it.
func (a *audit) time(n int, all []derivative) (answered bool, err error) {
	flat, err := a.written(n, a.p, undifferentiated)
	if err != nil {
		return false, err
	}
	if k := slices.IndexFunc(flat, func(v float64) bool { return !finite(v) }); k >= 0 {
		return true, valueError{fmt.Errorf("%s is %v, not a finite number%s", goEntry(a.place(k)), flat[k], a.at(a.p, n))}
	}
	at := a.point(n, a.p)
	for _, d := range all {
		if !a.byHand(d) {
			continue
		}
		claimed, err := a.written(n, a.p, d)
		if err != nil {
			return true, err
		}
		if at.Confirms(d.i, d.j, claimed) {
			continue
		}
		for k, e := range estimate(at, d) {
			e.Doubtful = e.Doubtful || e.Value == 0 && math.Abs(claimed[k]) <= at.Hidden(d.i, d.j, k)
			if err := a.judge(n, d, k, claimed[k], e); err != nil {
				return true, err
			}
		}
	}
	return true, nil
}

func (a *audit) judge(n int, d derivative, k int, claim float64, e numdiff.Estimate) error {
	agrees := math.Abs(claim-e.Value) <= 2*e.Err+1e-6*math.Abs(e.Value)
	agrees = agrees || claim == 0 && math.Abs(e.Value) < 1e-140 // a square on the way to it has overflowed
	resolved := finite(e.Err)
	if agrees && resolved && (claim == 0 || 3*e.Err < 1e-3*math.Abs(claim)) {
		return nil
	}
	if !finite(claim) && e.Value == 0 && (a.atZero(d.i) || a.atZero(d.j)) {
		resolved = false // the 0/0 of a right formula, as for √(v u) at u = 0
	}
	what := a.derivative(d, goEntry(a.place(k)))
	if !agrees && resolved && !e.Doubtful {
		return slip{fmt.Errorf("%s is wrong: %s gives %.9g, but differences of Matrices give %.9g%s", what, a.closure(d), claim, e.Value, a.at(a.p, n))}
	}
	if key := [3]int{d.i, d.j, k}; !a.noted[key] {
		why := "rounding hides it"
		if !resolved || !agrees {
			why = "the entry is not smooth there, or is too near a singularity"
		}
		a.noted[key] = true
		a.unchecked = append(a.unchecked, fmt.Sprintf("%s, given as %.6g, could not be checked: %s%s", what, claim, why, a.at(a.p, n)))
	}
	return nil
}

// atZero reports whether parameter i, if there is one, is a variance at zero.
func (a *audit) atZero(i int) bool { return i >= 0 && a.params[i].kind == varianceKind && a.p[i] == 0 }

func (a *audit) notes() []string {
	const most = 5
	if more := len(a.unchecked) - most; more > 1 {
		return append(a.unchecked[:most], fmt.Sprintf("%d more derivatives could not be checked", more))
	}
	return a.unchecked
}
