package media

import (
	"fmt"
	"strings"
	"sync/atomic"
)

// A Sink is where shown things go.
type Sink interface {
	Style() Style
	Show(Bundle)
	// Clear takes back what the running piece of work has shown, where that is possible.
	Clear()
	// Report is a progress.Reporter.
	Report(task string, done, total int)
}

var attached atomic.Pointer[Sink]

// Attach sends shown things to s until detach is called.
func Attach(s Sink) (detach func()) {
	attached.Store(&s)
	return func() { attached.CompareAndSwap(&s, nil) }
}

// Current returns the attached sink, or else one that prints text to standard output.
func Current() Sink {
	if s := attached.Load(); s != nil {
		return *s
	}
	return printer{}
}

type printer struct{}

func (printer) Style() Style            { return Style{} }
func (printer) Show(b Bundle)           { fmt.Println(strings.TrimSuffix(b.Text, "\n")) }
func (printer) Clear()                  {}
func (printer) Report(string, int, int) {}
