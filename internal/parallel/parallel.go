// Package parallel runs independent tasks on all cores.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many goroutines Each uses at most.
func Workers() int { return runtime.GOMAXPROCS(0) }

// Each calls task for every i below n, and returns the error of the lowest i that fails,
// so that the outcome does not depend on the number of cores. A panic is such an error.
func Each(ctx context.Context, n int, task func(i int) error) error {
	return EachOn(ctx, Workers(), n, func(_, i int) error { return task(i) })
}

// EachOn is Each on that many goroutines, and tells each task which of them it is on.
func EachOn(ctx context.Context, workers, n int, task func(worker, i int) error) error {
	var next atomic.Int64
	var failed atomic.Bool
	errs := make([]error, n)
	work := func(worker int) {
		for !failed.Load() && ctx.Err() == nil {
			i := int(next.Add(1) - 1)
			if i >= n {
				return
			}
			if errs[i] = guarded(task, worker, i); errs[i] != nil {
				failed.Store(true)
			}
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < min(workers, n); worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

func guarded(task func(worker, i int) error, worker, i int) (err error) {
	defer func() {
		switch v := recover().(type) {
		case nil:
		case error:
			err = fmt.Errorf("panic: %w", v)
		default:
			err = fmt.Errorf("panic: %v", v)
		}
	}()
	return task(worker, i)
}
