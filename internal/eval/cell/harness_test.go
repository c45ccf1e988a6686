package cell_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"kalmanac/internal/eval/cell"
)

// A buffer is a strings.Builder that goroutines can share.
type buffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

// take returns what has been written since the last time.
func (b *buffer) take() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	defer b.text.Reset()
	return b.text.String()
}

// A notebook is a session that prints its displayed values, each on a line.
type notebook struct {
	*cell.Session
	t              testing.TB
	stdout, stderr *buffer
	lines          chan string // standard input
	cells          int
}

func newNotebook(t testing.TB) *notebook { return newNotebookOn(t, new(buffer), new(buffer)) }

func newNotebookOn(t testing.TB, stdout, stderr *buffer) *notebook {
	n := &notebook{t: t, stdout: stdout, stderr: stderr, lines: make(chan string, 10)}
	n.Session = cell.NewSession(cell.Config{
		Stdout: n.stdout, Stderr: n.stderr,
		ReadLine: func(ctx context.Context) (string, error) {
			select {
			case line := <-n.lines:
				return line, nil
			case <-ctx.Done():
				return "", ctx.Err()
			}
		},
		Result: func(v cell.Value) error {
			_, err := fmt.Fprintln(n.stdout, v.Go)
			return err
		},
	})
	t.Cleanup(n.Close)
	return n
}

// runFor runs a cell, and interrupts it after a time.
func (n *notebook) runFor(limit time.Duration, source string) *cell.Error {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	n.cells++
	_, err := n.Run(ctx, fmt.Sprint("cell ", n.cells), source)
	failure, _ := errors.AsType[*cell.Error](err)
	return failure
}

func (n *notebook) run(source string) *cell.Error { return n.runFor(time.Minute, source) }

// must runs a cell that has to succeed, and returns what it printed.
func (n *notebook) must(source string) string {
	n.t.Helper()
	if failure := n.run(source); failure != nil {
		n.t.Fatalf("%s\nfailed:\n%s", source, report(failure))
	}
	return n.stdout.take()
}

func report(failure *cell.Error) string { return strings.Join(failure.Report, "\n") + "\n" }
