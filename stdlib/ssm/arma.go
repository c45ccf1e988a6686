package ssm

import "fmt"

// ARMA returns the stationary process z(n) = Σ a(j) z(n-j) + v(n) + Σ b(j) v(n-j), with the
// parameters "arma.var", "arma.a1" to "arma.ap" and "arma.b1" to "arma.bq". A fit keeps it
// stationary and invertible.
//
// Its states are the last max(p, q+1) values of the autoregression u that v drives, and
// z(n) = u(n) + Σ b(j) u(n-j).
func ARMA(p, q int) Component {
	return builtin(func() (*part, error) {
		if min(p, q) < 0 || max(p, q) > maxLags {
			return nil, fmt.Errorf("ARMA(%d, %d): each order must be from 0 to the limit of %d", p, q, maxLags)
		}
		states := max(p, q+1)
		c := &part{name: "arma", label: fmt.Sprintf("ARMA(%d, %d)", p, q), params: []Param{Variance("var")}, states: states, shocks: 1}
		c.addLags("a", p, false)
		c.addLags("b", q, true)
		c.bind = timeless(func(values []float64, d derivative, out *block) error {
			a := make([]float64, states)
			copy(a, values[1:1+p])
			companion(values[0], a, d, out)
			switch {
			case d == undifferentiated:
				for j, b := range values[1+p:] {
					out.H = append(out.H, entry(0, j+1, b))
				}
			case d.j >= 0: // the matrices are linear
			case d.i > p:
				out.H = append(out.H, entry(0, d.i-p, 1))
			case d.i > 0:
				out.F = append(out.F, entry(0, d.i-1, 1))
			}
			return nil
		})
		return c, nil
	})
}
