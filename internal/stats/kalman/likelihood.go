package kalman

import "math"

// A likelihood sums the terms. It multiplies the variances, to take few logarithms.
type likelihood struct {
	terms                  int
	squares, logs, product float64
}

func (l *likelihood) add(e, r float64) {
	l.terms++
	l.squares += e * e / r
	product := l.product * r
	if !(product > 1e-290 && product < 1e290) {
		l.flush()
		product = r
	}
	l.product = product
}

func (l *likelihood) flush() {
	if l.product != 0 {
		l.logs += math.Log(l.product)
	}
	l.product = 0
}

func (l *likelihood) addTo(result *Result) {
	l.flush()
	result.Terms += l.terms
	result.Squares += l.squares
	result.rest = -(float64(l.terms)*math.Log(2*math.Pi) + l.logs) / 2
	result.Jet[0] += result.rest - l.squares/2
}
