// Package component gives the matrices of the built-in components, and of those that a user
// writes as a formula or as Go functions. Each is a [model.Component].
package component
