// Package generic gives bodies to the generic functions of the standard library, which have no
// compiled form to call. SlicesSort stands for slices.Sort, and so on. Each file is lowered by
// itself, like a cell, so it must not use the others. Nothing imports the package. The test of
// testdata/programs/generics.go in internal/eval/cell compares each function with the real one.
package generic
