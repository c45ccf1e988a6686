package host

import (
	"errors"
	"reflect"
	"unsafe"
)

// anyInTree reports whether found holds for an error or for any that it wraps.
func anyInTree(err error, found func(error) bool) bool {
	if err == nil {
		return false
	}
	if found(err) {
		return true
	}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			if anyInTree(err, found) {
				return true
			}
		}
	}
	return anyInTree(errors.Unwrap(err), found)
}

func errorIs(err, target error) bool {
	if b, ok := unbox(target).(Box); !ok || b.t.Layout.Comparable() {
		return errors.Is(err, target)
	}
	return anyInTree(err, func(err error) bool {
		e, ok := err.(interface{ Is(error) bool })
		return ok && e.Is(target)
	})
}

func errorAs(err error, target any) bool {
	b, ok := unbox(target).(Box)
	if !ok {
		return errors.As(err, target)
	}
	if err == nil {
		return false
	}
	if b.t.Kind != reflect.Pointer || b.value == unsafe.Pointer(nil) {
		panic("errors: target must be a non-nil pointer")
	}
	if _, isError := method[func() string](b.t.Elem, "Error"); !isError && b.t.Elem.Kind != reflect.Interface {
		panic("errors: *target must be interface or implement error")
	}
	return anyInTree(err, func(err error) bool {
		if b.t.Elem.assign(b.value.(unsafe.Pointer), unbox(err)) {
			return true
		}
		e, ok := err.(interface{ As(any) bool })
		return ok && e.As(target)
	})
}
