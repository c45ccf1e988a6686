// Package gic says which of several fitted models to prefer.
//
// Kitagawa's generalised information criterion is -2 LogLik + 2 Bias, where Bias estimates
// by how much a model's likelihood on its own data flatters it. Unlike AIC it does not take
// the model to be true, and it holds for fits with a penalty. [Of] gives it for a fit.
// [Compare] and [Select] rank fits on the observations that they have in common, and extend
// Bias to fits on a bound or with many peaks. [Test] gives a p-value for one component.
package gic
