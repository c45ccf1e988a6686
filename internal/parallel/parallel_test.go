package parallel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	runs := make([]int, 100)
	err := EachOn(t.Context(), 4, len(runs), func(_, i int) error { runs[i]++; return nil })
	if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
		t.Errorf("ran %v times, with error %v", runs, err)
	}
}

func TestTheLowestFailureIsReportedEvenIfItPanics(t *testing.T) {
	for workers := 1; workers <= 8; workers++ {
		err := EachOn(t.Context(), workers, 100, func(_, i int) error {
			if i == 7 {
				panic("seven")
			}
			if i > 7 {
				return fmt.Errorf("task %d", i)
			}
			return nil
		})
		if err == nil || err.Error() != "panic: seven" {
			t.Errorf("%d workers: %v", workers, err)
		}
	}
}

func TestCancellingStopsTheTasks(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	ran := 0
	err := EachOn(ctx, 1, 100, func(_, _ int) error { ran++; cancel(); return nil })
	if !errors.Is(err, context.Canceled) || ran != 1 {
		t.Errorf("ran %d tasks, with error %v", ran, err)
	}
}
