package model

import "errors"

// A ValueError is a failure at some parameter values, which others might not meet.
// An optimiser steps back from it.
type ValueError struct{ Err error }

func (e ValueError) Error() string { return e.Err.Error() }
func (e ValueError) Unwrap() error { return e.Err }

// A DerivativeError is a derivative that cannot be had where the matrices can.
type DerivativeError struct{ Err error }

func (e DerivativeError) Error() string { return e.Err.Error() }

// A WrongDerivative is a derivative that was written by hand and is wrong.
type WrongDerivative struct{ Err error }

func (e WrongDerivative) Error() string { return e.Err.Error() }

// UnlessValueError returns nil for a failure that other values might not meet.
func UnlessValueError(err error) error {
	if _, ok := errors.AsType[ValueError](err); ok {
		return nil
	}
	return err
}
