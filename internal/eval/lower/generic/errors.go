package generic

import "errors"

func ErrorsAsType[E error](err error) (target E, found bool) {
	found = errors.As(err, &target)
	return target, found
}
