// Package console shows what cells do as text, on a terminal or in a pipe.
package console

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"

	"kalmanac/internal/eval/cell"
	"kalmanac/internal/front/workspace"
	"kalmanac/internal/show/media"
)

// The largest drawing, however large the terminal.
const (
	maxColumns = 120
	maxRows    = 28
)

// echoWidth is that of the ^C with which a terminal answers an interrupt.
const echoWidth = 2

// A Console is a workspace.Front on the standard streams.
type Console struct {
	stdout, stderr io.Writer
	input          *Input

	mu      sync.Mutex
	midLine map[workspace.Stream]bool // text was printed with no line end after it
	bar     int                       // the width of the progress bar on the screen
	lost    error
}

// New returns a console on these streams.
func New(input *Input, stdout, stderr io.Writer) *Console {
	return &Console{stdout: stdout, stderr: stderr, input: input, midLine: map[workspace.Stream]bool{}}
}

// screenSize returns the size of the terminal that w writes to, or zeros if it is none.
func screenSize(w io.Writer) (columns, rows int) {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return 0, 0
	}
	columns, rows, err := term.GetSize(int(f.Fd()))
	if err != nil || columns == 0 || rows == 0 {
		return 80, 24
	}
	return columns, rows
}

// Style asks for drawings where standard output is a terminal.
func (c *Console) Style() media.Style {
	columns, rows := screenSize(c.stdout)
	if columns == 0 {
		return media.Style{}
	}
	return media.Style{Columns: max(min(columns-1, maxColumns), 1), Rows: max(min(rows-2, maxRows), 1), LineLength: columns}
}

// Print writes text as it is.
func (c *Console) Print(stream workspace.Stream, text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.write(stream, text)
}

func (c *Console) write(stream workspace.Stream, text string) {
	c.eraseBar()
	w := c.stdout
	if stream == workspace.Stderr {
		w = c.stderr
	}
	if _, err := io.WriteString(w, text); err != nil && stream == workspace.Stdout {
		c.lost = err
	}
	c.midLine[stream] = !strings.HasSuffix(text, "\n")
}

// Err returns why output was lost, if any was.
func (c *Console) Err() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.lost
}

// Page writes text on lines of its own.
func (c *Console) Page(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.midLine[workspace.Stdout] {
		c.write(workspace.Stdout, "\n")
	}
	c.write(workspace.Stdout, strings.TrimSuffix(text, "\n")+"\n")
}

// Display writes the text form.
func (c *Console) Display(b media.Bundle) { c.Page(b.Text) }

// Result writes the text form.
func (c *Console) Result(b media.Bundle) { c.Page(b.Text) }

// Clear does nothing: printed text stays.
func (c *Console) Clear() {}

// Fail writes why a cell failed to standard error.
func (c *Console) Fail(f *workspace.Failure) {
	c.EndLine()
	if columns, _ := screenSize(c.stderr); columns > 0 && f.Kind == cell.Interrupted {
		c.Print(workspace.Stderr, "\r") // over the ^C
	}
	c.Print(workspace.Stderr, strings.Join(f.Report, "\n")+"\n")
}

// EndLine moves a terminal's cursor to the start of a line, so that a prompt covers nothing.
func (c *Console) EndLine() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if columns, _ := screenSize(c.stdout); columns > 0 && c.cursorIsMidLine() {
		c.write(workspace.Stdout, "\n")
		clear(c.midLine)
	}
}

func (c *Console) cursorIsMidLine() bool {
	return c.midLine[workspace.Stdout] || c.midLine[workspace.Stderr]
}

// Progress draws the bars on standard error if that is a terminal. It needs no escape codes.
func (c *Console) Progress(bars workspace.Bars) {
	c.mu.Lock()
	defer c.mu.Unlock()
	columns, _ := screenSize(c.stderr)
	if len(bars) == 0 || columns == 0 || c.cursorIsMidLine() {
		c.eraseBar()
		return
	}
	room := columns - 1 - echoWidth
	line := runewidth.FillRight(runewidth.Truncate(bars.String(), room, ""), min(c.bar, room))
	fmt.Fprint(c.stderr, "\r", line)
	c.bar = runewidth.StringWidth(line)
}

func (c *Console) eraseBar() {
	if c.bar > 0 {
		fmt.Fprint(c.stderr, "\r", strings.Repeat(" ", c.bar+echoWidth), "\r")
		c.bar = 0
	}
}

// ReadLine reads from standard input.
func (c *Console) ReadLine(ctx context.Context) (string, error) {
	line, err := c.input.ReadLine(ctx)
	if c.input.IsTerminal() && err == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		clear(c.midLine) // the terminal echoed the line end
	}
	return line, err
}
