package host

import (
	"errors"
	"reflect"
	"unsafe"
)

// anyInTree reports whether found holds for an error or for any that it wraps.
func (f *Frame) anyInTree(err error, depth int, found func(error) bool) bool {
	if depth > MaxDepth { // an error that wraps itself
		f.overflow()
	}
	for ; err != nil; err = errors.Unwrap(err) {
		if found(err) {
			return true
		}
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			for _, err := range joined.Unwrap() {
				if f.anyInTree(err, depth+1, found) {
					return true
				}
			}
		}
	}
	return false
}

func (f *Frame) errorIs(err, target error) bool {
	if err == nil || target == nil {
		return err == target
	}
	wanted := unbox(target)
	layout := reflect.TypeOf(wanted)
	if b, boxed := wanted.(Box); boxed {
		layout = b.t.Layout
	}
	return f.anyInTree(err, 0, func(err error) bool {
		if layout.Comparable() && unbox(err) == wanted {
			return true
		}
		e, ok := err.(interface{ Is(error) bool })
		return ok && e.Is(target)
	})
}

func (f *Frame) errorAs(err error, target any) bool {
	if err == nil || target == nil {
		return errors.As(err, target)
	}
	t, p := dynamicPointer(unbox(target))
	if p == nil {
		panic("errors: target must be a non-nil pointer")
	}
	elem := elemOf(t)
	if _, isError := method[func() string](elem, "Error"); !isError && elem.Kind != reflect.Interface && !elem.Layout.Implements(errorType) {
		panic("errors: *target must be interface or implement error")
	}
	return f.anyInTree(err, 0, func(err error) bool {
		if assignError(elem, p, err) {
			return true
		}
		e, ok := err.(interface{ As(any) bool })
		return ok && e.As(target)
	})
}

// assignError is assign for a type that may be known by reflection alone.
func assignError(t *Type, p unsafe.Pointer, err error) bool {
	if t.Compiled && t.Kind == reflect.Interface && implementation(err, t.Layout) == nil {
		return false
	}
	return t.assign(p, unbox(err))
}
