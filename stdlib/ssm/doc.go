// Package ssm builds linear Gaussian state-space models from components, and filters,
// differentiates, fits, smooths and forecasts with them. A model is
//
//	x(n) = F x(n-1) + G v(n),   v ~ N(0, Q)
//	y(n) = H x(n)   + w(n),     w ~ N(0, R)
//
// Components stack block-diagonally; their H rows join and their R terms add to the
// variance of the observation noise, "noise.var".
//
// Parameters are given by name, in natural units. Derivatives are exact, and are taken
// with respect to the logarithm of a variance and the plain value of anything else.
package ssm
