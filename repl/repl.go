// Package repl reads cells from a terminal or a pipe and runs them in a workspace.
package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"kalmanac/internal/front/console"
	"kalmanac/internal/front/notebook"
	"kalmanac/internal/front/workspace"
)

// A reader returns the next cell, or io.EOF.
type reader interface {
	readCell(number int) (string, error)
}

type session struct {
	workspace *workspace.Workspace
	console   *console.Console
}

// Run reads and runs cells from standard input until it ends. If that is not a terminal
// there are no prompts, and an error at the end says whether cells failed.
func Run(version string) error {
	input := console.NewInput(os.Stdin)
	s := &session{console: console.New(input, os.Stdout, os.Stderr)}
	var err error
	if s.workspace, err = workspace.New(s.console, notebook.Load); err != nil {
		return err
	}
	defer s.workspace.Close()

	if !input.IsTerminal() {
		failed, err := s.loop(&lineReader{input: input})
		if err == nil && failed > 0 {
			err = fmt.Errorf("%d of the cells failed", failed)
		}
		return errors.Join(err, s.console.Err())
	}
	// At a prompt, a late Ctrl-C must not end the process.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	fmt.Fprintln(os.Stderr, workspace.Banner(version))
	var r reader = &lineReader{input: input, prompts: os.Stderr}
	if liner.TerminalSupported() && term.IsTerminal(int(os.Stdout.Fd())) {
		e, err := newEditor(input, s.workspace)
		if err != nil {
			return err
		}
		defer e.close()
		r = e
	}
	_, err = s.loop(r)
	return err
}

func (s *session) loop(r reader) (failed int, err error) {
	for number := 1; ; {
		source, err := r.readCell(number)
		if errors.Is(err, io.EOF) {
			return failed, nil
		}
		if err != nil {
			return failed, err
		}
		if s.asksToLeave(source) {
			return failed, nil
		}
		if !workspace.IsBlank(source) {
			if !s.run(workspace.Label(number), source) {
				failed++
			}
			number++
		}
	}
}

func (s *session) asksToLeave(source string) bool {
	word := strings.TrimSuffix(strings.TrimSpace(source), "()")
	return (word == "exit" || word == "quit") && s.workspace.Lookup(word) == nil
}

func (s *session) run(label, source string) (ok bool) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	failure := s.workspace.Run(ctx, label, source)
	if failure != nil {
		s.console.Fail(failure)
	}
	s.console.EndLine()
	return failure == nil
}

func prompt(number int, first bool) string {
	text := fmt.Sprintf("[%d]> ", number)
	if first {
		return text
	}
	return fmt.Sprintf("%*s", len(text), "... ")
}
