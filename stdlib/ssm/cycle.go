package ssm

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"kalmanac/internal/stats/expr"
)

// Components whose states turn in pairs.

// Cycle returns a damped stochastic cycle: two states that turn by "cycle.freq" radians
// and shrink by "cycle.rho" at each step, each disturbed with the variance "cycle.var".
// Its period is 2π/freq, and it starts stationary.
func Cycle() Component {
	const variance, rho, freq = 0, 1, 2
	return builtin(func() (*part, error) {
		return &part{
			name: "cycle", label: "Cycle()", states: 2, shocks: 2,
			params: []Param{Variance("var"), Between("rho", 0, 1), Between("freq", 0, math.Pi)},
			bind: timeless(func(p []float64, d derivative, out *block) error {
				r, cos, sin := p[rho], expr.Cos(p[freq]), expr.Sin(p[freq])
				switch d {
				case undifferentiated:
					out.addRotation(0, r*cos, r*sin)
					out.H = append(out.H, entry(0, 0, 1))
				case first(rho):
					out.addRotation(0, cos, sin)
				case first(freq):
					out.addRotation(0, -r*sin, r*cos)
				case derivative{rho, freq}:
					out.addRotation(0, -sin, cos)
				case derivative{freq, freq}:
					out.addRotation(0, -r*cos, -r*sin)
				}
				out.addShocks(2, p[variance], d)
				return nil
			}),
		}, nil
	})
}

// Trigonometric returns a seasonal pattern that is the sum of the first k harmonics of a
// period, which need not be whole: Trigonometric(52.18, 4) for weekly data. Every state
// is disturbed with the variance "seasonal.var", and starts diffuse.
func Trigonometric(period float64, k int) Component {
	label := fmt.Sprintf("Trigonometric(%g, %d)", period, k)
	if k < 1 || k > maxStates/2 {
		return faulty(fmt.Errorf("%s: the number of harmonics must be from 1 to the limit of %d", label, maxStates/2))
	}
	return harmonics(label, period, upTo(k + 1)[1:])
}

// Harmonics is [Trigonometric] with the chosen harmonics only. Harmonic j makes j turns in
// a period, so Harmonics(12, 1, 4) has waves of 12 and of 3 steps.
func Harmonics(period float64, chosen ...int) Component {
	if len(chosen) < 1 || len(chosen) > maxStates/2 {
		return faulty(fmt.Errorf("Harmonics(%g, ...): choose from 1 to the limit of %d harmonics", period, maxStates/2))
	}
	words := []string{fmt.Sprint(period)}
	for _, j := range chosen {
		words = append(words, strconv.Itoa(j))
	}
	return harmonics("Harmonics("+strings.Join(words, ", ")+")", period, slices.Sorted(slices.Values(chosen)))
}

func harmonics(label string, period float64, chosen []int) Component {
	return builtin(func() (*part, error) {
		if !(period >= 2 && finite(period)) {
			return nil, fmt.Errorf("%s: the period must be a finite number of at least 2", label)
		}
		var fixed block
		states := 0
		for i, j := range chosen {
			if j < 1 || float64(j) > period/2 {
				return nil, fmt.Errorf("%s: a period of %g has the harmonics 1 to %g, and not %d", label, period, math.Floor(period/2), j)
			}
			if i > 0 && j == chosen[i-1] {
				return nil, fmt.Errorf("%s: harmonic %d is there twice", label, j)
			}
			fixed.H = append(fixed.H, entry(0, states, 1))
			if angle := 2 * math.Pi * float64(j) / period; float64(j) < period/2 {
				fixed.addRotation(states, expr.Cos(angle), expr.Sin(angle))
				states += 2
			} else { // half a turn needs no second state
				fixed.F = append(fixed.F, entry(states, states, -1))
				states++
			}
		}
		return &part{
			name: "seasonal", label: label, params: []Param{Variance("var")},
			states: states, shocks: states, diffuse: upTo(states), seasonal: true,
			bind: timeless(func(p []float64, d derivative, out *block) error {
				if d == undifferentiated {
					out.add(&fixed)
				}
				out.addShocks(states, p[0], d)
				return nil
			}),
		}, nil
	})
}

// faulty is the component that reports a mistake in its arguments.
func faulty(err error) Component { return builtin(func() (*part, error) { return nil, err }) }

// addRotation puts [cos sin; -sin cos] into F, at the given state.
func (b *block) addRotation(at int, cos, sin float64) {
	b.F = append(b.F, entry(at, at, cos), entry(at, at+1, sin), entry(at+1, at, -sin), entry(at+1, at+1, cos))
}

// addShocks disturbs each of the states independently, with the variance that is parameter 0.
func (b *block) addShocks(states int, variance float64, d derivative) {
	for i := range states {
		switch d {
		case undifferentiated:
			b.G, b.Q = append(b.G, entry(i, i, 1)), append(b.Q, entry(i, i, variance))
		case first(0):
			b.Q = append(b.Q, entry(i, i, 1))
		}
	}
}
