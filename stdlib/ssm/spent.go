package ssm

import (
	"fmt"

	"kalmanac/internal/stats/kalman"
)

// startNotes returns the cautions on the diffuse start of the result that was just evaluated.
func (w *worker) startNotes(result *kalman.Result) []string {
	if len(result.Spent) == len(w.system.Diffuse) {
		return nil
	}
	return []string{fmt.Sprintf("The data determine only %d of the %d diffuse states: components overlap, covariates are collinear, or a season is never observed.",
		len(result.Spent), len(w.system.Diffuse))}
}
