// Package progress lets long work say how far it is to whoever started it, through its context.
package progress

import (
	"context"
	"sync"
)

// A Reporter hears that done of total steps of a task are finished.
// The last report of a task has done == total.
type Reporter func(task string, done, total int)

type key struct{}

// With returns a context whose tasks report to r.
func With(ctx context.Context, r Reporter) context.Context {
	return context.WithValue(ctx, key{}, r)
}

// A Task counts the finished steps of one piece of work. It is safe for concurrent use.
type Task struct {
	mu          sync.Mutex
	report      Reporter
	name        string
	done, total int
}

// Start begins a task of total steps. Tasks begun under the returned context
// stay silent, so that the fits inside a bootstrap do not each show a bar.
func Start(ctx context.Context, name string, total int) (context.Context, *Task) {
	report, _ := ctx.Value(key{}).(Reporter)
	if report == nil {
		return ctx, &Task{}
	}
	report(name, 0, total)
	return With(ctx, nil), &Task{report: report, name: name, total: total}
}

// Step records one finished step.
func (t *Task) Step() { t.advance(1) }

// End records that the task is over, whether or not every step was taken.
func (t *Task) End() { t.advance(t.total) }

func (t *Task) advance(steps int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.done < t.total {
		t.done = min(t.done+steps, t.total)
		t.report(t.name, t.done, t.total)
	}
}
