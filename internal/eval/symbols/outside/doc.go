// Package outside holds the generated bindings of the standard library and gonum.
package outside
