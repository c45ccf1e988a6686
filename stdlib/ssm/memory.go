package ssm

import (
	"fmt"

	"kalmanac/internal/stats/kalman"
)

// maxMemory is the most that one computation may need, in bytes.
const maxMemory = 4 << 30

// affordable refuses work that needs more than maxMemory for that many numbers.
func affordable(work string, numbers float64) error {
	if 8*numbers > maxMemory {
		return fmt.Errorf("%s would need about %.0f GB of memory, and the limit is %d GB", work, 8*numbers/(1<<30), maxMemory>>30)
	}
	return nil
}

// roomForHessians returns how many workers may hold a Hessian along the axes at one time.
// Every fit ends on one, so a fit that has no room for it is refused before it climbs.
func (w *worker) roomForHessians(values []float64, axes []axis) (int, error) {
	system, err := w.assemble(values, axes, 1)
	if err != nil { // a climb may start elsewhere, or will say what is wrong
		if system, err = w.assemble(values, nil, 0); err != nil {
			return 0, err
		}
		system.Params = len(axes)
	}
	numbers := w.filter.Memory(system, kalman.Hessian)
	return int(maxMemory / (8 * numbers)), affordable("the fit's Hessian", numbers)
}
