package gic

import (
	"slices"

	"kalmanac/internal/progress"
	"kalmanac/stdlib/ssm"
)

// each runs n jobs as one task with a progress bar. A job gets the options to pass on.
func each(name string, n int, options []ssm.Option, job func(i int, options []ssm.Option) error) error {
	ctx, task := progress.Start(ssm.ContextOf(options...), name, n)
	defer task.End()
	options = slices.Concat(options, []ssm.Option{ssm.Context(ctx)})
	for i := range n {
		if err := job(i, options); err != nil {
			return err
		}
		task.Step()
	}
	return ctx.Err()
}
