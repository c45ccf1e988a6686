// Package cell runs cells of Go in a session that remembers their definitions.
package cell

import (
	"context"
	"errors"
	"go/ast"
	"go/token"
	"go/types"
)

// Config connects a session to its front. Any field may be nil.
type Config struct {
	// ReadLine supplies what a cell reads from standard input, a line at a time and without
	// its line end. It returns io.EOF at the end of the input, and promptly once ctx is done.
	ReadLine func(ctx context.Context) (string, error)
	// Show receives each argument of a cell's call of display.Show.
	Show func(Value)
}

// A Session holds the user's definitions. Its methods must not be called concurrently.
type Session struct{ config Config }

// NewSession returns an empty session. It loads nothing until a cell needs it.
func NewSession(config Config) *Session { return &Session{config: config} }

// Close stops the goroutines that cells have left running.
func (s *Session) Close() {}

// A Value is something that a cell displays.
type Value struct {
	// Go is the value itself if its type is a compiled one. For a type declared in a cell
	// it is an opaque fmt.Formatter.
	Go any
	// Text is the value as fmt.Sprint gives it.
	Text string
}

// Render calls the value's method of that name, if it has one of type func() string.
// It serves for compiled types and for those declared in a cell.
func (v Value) Render(method string) (text string, ok bool) { return "", false }

// A Result is the outcome of a cell that succeeded.
type Result struct {
	HasValue bool // whether the cell ends in an expression to display
	Value
}

// Run checks and runs one cell. The label names it in reports, like "cell 3".
// Cancelling ctx interrupts it. Any error is an *Error. Warnings and notes go to os.Stderr.
func (s *Session) Run(ctx context.Context, label, source string) (Result, error) {
	return Result{}, errors.ErrUnsupported
}

// A Definition is a name that a cell has defined or imported.
type Definition struct {
	Name   string
	Object types.Object // a *types.PkgName for an import
	Doc    string
	Label  string // of the cell that defined it
}

// Definitions returns the session's names in alphabetical order.
func (s *Session) Definitions() []Definition { return nil }

// Doc returns the doc comment of a name, field or method declared in a cell.
func (s *Session) Doc(object types.Object) string { return "" }

// An Analysis is a cell checked as far as its errors allow.
type Analysis struct {
	// File holds the cell's declarations, and its statements in a function whose range is
	// the whole cell. Nodes that the checker added have no valid position.
	File    *ast.File
	Info    *types.Info
	Package *types.Package
}

// Analyze checks source, which may be incomplete, without changing the session.
func (s *Session) Analyze(source string) *Analysis { return &Analysis{} }

// Pos returns the position of a byte offset in the source.
func (a *Analysis) Pos(offset int) token.Pos { return token.NoPos }

// Offset is the inverse of Pos.
func (a *Analysis) Offset(pos token.Pos) int { return 0 }

// Names returns, in alphabetical order, every name in scope at a byte offset:
// locals, the session's definitions, preloaded packages and Go's own.
func (a *Analysis) Names(offset int) []string { return nil }

// Lookup returns what a name means at a byte offset, or nil.
func (a *Analysis) Lookup(name string, offset int) types.Object { return nil }

// Doc is like Session.Doc, and also knows the declarations of the analysed source.
func (a *Analysis) Doc(object types.Object) string { return "" }
