// Package generic gives bodies to the generic functions of the standard library, which have no
// compiled form to call. SlicesSort stands for slices.Sort, and so on. Each file is lowered by
// itself, like a cell, so it must not use the others. The package is compiled only to be tested.
package generic
