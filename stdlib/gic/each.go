package gic

import (
	"slices"

	"kalmanac/internal/parallel"
	"kalmanac/internal/show/progress"
	"kalmanac/stdlib/ssm"
)

// each runs n jobs on all cores, under one progress bar. A job gets the options to pass on.
func each(name string, n int, options []ssm.Option, job func(i int, options []ssm.Option) error) error {
	ctx, task := progress.Start(ssm.ContextOf(options...), name, n)
	defer task.End()
	options = with(options, ssm.Context(ctx))
	return parallel.Each(ctx, n, func(i int) error {
		defer task.Step()
		return job(i, options)
	})
}

// with returns the options and more, and leaves the slice to other goroutines.
func with(options []ssm.Option, more ...ssm.Option) []ssm.Option { return slices.Concat(options, more) }

// onlyContext drops the options that would change what is fitted.
func onlyContext(options []ssm.Option) []ssm.Option {
	return []ssm.Option{ssm.Context(ssm.ContextOf(options...))}
}
