// Package symbols holds the packages that a cell can import: their type data,
// their compiled values, and the doc comments of our own.
package symbols

import (
	"errors"
	"go/types"
)

// Paths returns the importable paths in alphabetical order.
func Paths() []string { return nil }

// Preloaded returns the paths of the packages that need no import, by name.
func Preloaded() map[string]string { return nil }

// Import returns the type data of an importable package.
func Import(path string) (*types.Package, error) { return nil, errors.ErrUnsupported }

// Doc returns the doc comment of one of our own packages (given as a *types.PkgName)
// or of a name, field or method in it. For anything else it is empty.
func Doc(object types.Object) string { return "" }
