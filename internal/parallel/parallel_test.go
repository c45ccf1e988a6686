package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"
)

func crewOf(t *testing.T, workers int) *Crew {
	crew := NewCrew(workers)
	t.Cleanup(crew.Dismiss)
	return crew
}

func TestEveryTaskRunsOnce(t *testing.T) {
	runs := make([]int, 100)
	err := crewOf(t, 4).Each(t.Context(), len(runs), func(_, i int) error { runs[i]++; return nil })
	if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
		t.Errorf("ran %v times, with error %v", runs, err)
	}
}

func TestTheLowestFailureIsReportedEvenIfItPanics(t *testing.T) {
	for workers := 1; workers <= 8; workers++ {
		err := crewOf(t, workers).Each(t.Context(), 100, func(_, i int) error {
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
	err := crewOf(t, 1).Each(ctx, 100, func(_, _ int) error { ran++; cancel(); return nil })
	if !errors.Is(err, context.Canceled) || ran != 1 {
		t.Errorf("ran %d tasks, with error %v", ran, err)
	}
}

func TestAnIdleWorkerDoesChores(t *testing.T) {
	crew, done := crewOf(t, 2), make(chan int, 3)
	for i := range 3 {
		crew.Chore(func(int) error { done <- i; panic("dropped") })
	}
	var order []int
	err := crew.Each(t.Context(), 1, func(_, _ int) error {
		order = []int{<-done, <-done, <-done}
		return nil
	})
	if err != nil || !slices.Equal(order, []int{0, 1, 2}) {
		t.Errorf("the chores were %v, with error %v", order, err)
	}
}

func TestChoresWaitForTheTasks(t *testing.T) {
	crew := crewOf(t, 1)
	crew.Chore(func(int) error { t.Error("a chore was done"); return nil })
	if err := crew.Each(t.Context(), 5, func(_, _ int) error { return nil }); err != nil {
		t.Error(err)
	}
}

func TestATaskThatEndsItsGoroutineFails(t *testing.T) {
	ending := make(chan bool)
	err := crewOf(t, 2).Each(t.Context(), 2, func(worker, _ int) error {
		if worker == 1 {
			close(ending)
			runtime.Goexit()
		}
		<-ending
		return nil
	})
	if !errors.Is(err, errGoexit) {
		t.Errorf("got %v", err)
	}
}
