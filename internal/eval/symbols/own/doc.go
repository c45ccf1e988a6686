// Package own holds the generated bindings of the packages under stdlib/.
// They are apart from the others so that a change to them rebuilds little.
package own
