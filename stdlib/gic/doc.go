// Package gic says which of several fitted models to prefer.
//
// Kitagawa's generalised information criterion is -2 LogLik + 2 Bias, where Bias estimates
// by how much a model's likelihood on its own data flatters it. Unlike AIC it does not take
// the model to be true, and it holds for fits with a penalty. [Of] gives it for a fit, and
// [Compare] ranks fits on the observations that they have in common.
package gic
