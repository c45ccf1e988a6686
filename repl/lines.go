package repl

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"kalmanac/internal/console"
	"kalmanac/internal/workspace"
)

// A lineReader makes cells of plain lines: from a pipe, or from a terminal that allows no editing.
type lineReader struct {
	input   *console.Input
	prompts io.Writer // nil for a pipe
	started bool
}

func (r *lineReader) readCell(number int) (string, error) {
	ctx := context.Background()
	if r.prompts != nil {
		var stop context.CancelFunc
		ctx, stop = signal.NotifyContext(ctx, os.Interrupt)
		defer stop()
	}
	var source strings.Builder
	isProgram := false
	for {
		if r.prompts != nil {
			fmt.Fprint(r.prompts, prompt(number, source.Len() == 0))
		}
		line, err := r.input.ReadLine(ctx)
		switch {
		case ctx.Err() != nil:
			fmt.Fprintln(r.prompts)
			return "", nil
		case err == io.EOF && source.Len() > 0:
			return source.String(), nil
		case err != nil:
			return "", err
		}
		if !r.started {
			line, r.started = strings.TrimPrefix(line, "\uFEFF"), true
		}
		if source.Len() == 0 && strings.TrimSpace(line) == "" {
			continue
		}
		source.WriteString(line)
		// In a pipe, comments wait for the declaration that they describe, and a program for its end.
		if r.prompts == nil {
			if isProgram = isProgram || workspace.IsProgram(source.String()); isProgram || workspace.IsBlank(source.String()) {
				continue
			}
		}
		if state, _ := workspace.Check(source.String()); state != workspace.Incomplete {
			return source.String(), nil
		}
	}
}
