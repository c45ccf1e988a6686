// Package borrow lets the library read a series' values without the copy that users get,
// so that a likelihood needs no memory that grows with the series.
package borrow

// Values returns the values of a series.Series, which the caller must not change.
// Package series sets it.
var Values func(series interface{ Len() int }) []float64
