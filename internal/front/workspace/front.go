package workspace

import (
	"context"

	"kalmanac/internal/show/media"
)

// A Stream is standard output or standard error, by Jupyter's name for it.
type Stream string

// The streams.
const (
	Stdout Stream = "stdout"
	Stderr Stream = "stderr"
)

// A Front is the user's side of a workspace. Its output methods are called one at a time and in
// the order in which things happened, also between cells if a goroutine is still at work.
type Front interface {
	// Style says which forms of a value the front can use.
	Style() media.Style
	// Print receives printed text, never cut inside a character.
	Print(stream Stream, text string)
	// Display receives what a cell shows on its way.
	Display(media.Bundle)
	// Result receives the value of a cell's last expression.
	Result(media.Bundle)
	// Clear asks that the next output replace the cell's output so far.
	Clear()
	// Page receives help that the user asked for.
	Page(text string)
	// Progress receives the bars that replace the ones before. None means the work is over.
	Progress(Bars)
	// ReadLine returns a line of input with its line end, or an error if there is none or ctx ends.
	ReadLine(ctx context.Context) (string, error)
}
