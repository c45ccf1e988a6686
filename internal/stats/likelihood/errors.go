package likelihood

import (
	"errors"
	"fmt"
	"slices"

	"kalmanac/internal/stats/kalman"
	"kalmanac/internal/stats/model"
	"kalmanac/internal/stats/numbers"
)

// Place names step n for an error.
func (pr *Problem) Place(n int) string {
	if pr.y.HasDates() {
		return fmt.Sprintf("%s (observation %d)", pr.y.Label(n), n+1)
	}
	return fmt.Sprintf("observation %d", n+1)
}

// TooFew is the error for a series that is too short, given its diffuse observations.
func (w *Evaluator) TooFew(diffuse []int, so string) error {
	text := fmt.Sprintf("too few observations: the series has %d", len(numbers.Observed(w.Data)))
	if len(diffuse) > 0 {
		text += fmt.Sprintf(", the model's diffuse start takes %d", len(diffuse))
		if len(diffuse) == len(numbers.Observed(w.Data)) && len(diffuse) < w.diffuseStates() {
			text += fmt.Sprintf(" and could take %d", w.diffuseStates())
		}
	}
	if w.omitted != nil {
		text += ", some are omitted"
	}
	return fmt.Errorf("%s, %s", text, so)
}

// explain puts a failure of the recursions in the user's terms.
func (w *Evaluator) explain(err error) error {
	if err == nil {
		return nil
	}
	if w.Ctx.Err() != nil {
		return w.Ctx.Err()
	}
	if start, ok := errors.AsType[*kalman.StartError](err); ok {
		name := w.model.Components[w.groupComponent[start.Group]].Name
		if errors.Is(err, kalman.ErrTooDense) {
			return fmt.Errorf("%s: %w; give it a start of its own, or list its states in Diffuse", name, start.Cause)
		}
		return model.ValueError{Err: fmt.Errorf("%s is not stationary at these parameter values: F has an eigenvalue on or outside the unit circle; narrow the parameters' ranges, or list its states in Diffuse", name)}
	}
	place := ""
	if step, ok := errors.AsType[*kalman.StepError](err); ok {
		place = " at " + w.Place(step.Step)
	}
	switch {
	case errors.Is(err, kalman.ErrNoVariance):
		err = fmt.Errorf("the prediction%s has variance zero, so there is no likelihood; at least one variance that reaches the observation must be positive", place)
	case errors.Is(err, kalman.ErrOverflow):
		err = fmt.Errorf("the numbers overflow%s; the model is explosive, or the series or a variance is of an extreme size", place)
	case errors.Is(err, kalman.ErrCollinear):
		err = fmt.Errorf("%w, as seen%s; drop one, or take its mean from a covariate (for a polynomial, from the time) before you compute with it", kalman.ErrCollinear, place)
	case errors.Is(err, kalman.ErrStiffTrend):
		err = fmt.Errorf("%w%s; lower its order, or give it a larger variance", kalman.ErrStiffTrend, place)
	case errors.Is(err, kalman.ErrGrowth):
		err = fmt.Errorf("%w%s; the model is explosive, or has no noise and a moving average that is not invertible", kalman.ErrGrowth, place)
	case errors.Is(err, kalman.ErrPrecision):
		err = fmt.Errorf("%w%s; give the model a start with ssm.Known", kalman.ErrPrecision, place)
	}
	return model.ValueError{Err: err}
}

// Explainer returns explain for the system that was assembled last, to be called after a release.
func (w *Evaluator) Explainer() func(error) error {
	return (&Evaluator{Problem: w.Problem, assembly: assembly{groupComponent: slices.Clone(w.groupComponent)}}).explain
}
