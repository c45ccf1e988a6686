package host

import (
	"reflect"
	"sync/atomic"
	"unsafe"
)

// A Type describes a Go type at run time. Identical types share one Type.
//
// Every value lies in memory as the compiler would lay it out, so that compiled code can be handed
// it as it is. For a compiled type, Layout is that very type. Reflection cannot make named or
// recursive types, so for the others Layout only has the right size, pointers and equality,
// and the remaining fields say what the type is.
type Type struct {
	Name     string // as %T prints it
	Kind     reflect.Kind
	Layout   reflect.Type
	Compiled bool
	Machine  *Machine // runs the methods when compiled code calls them

	Elem, Key *Type
	Fields    []Field
	Pointer   *Type // *T, if that has methods
	Len       int   // of an array

	Required []Requirement // of an interface

	methods atomic.Pointer[methodTable]
	size    uintptr
	shape   shape
}

// A Field is a field of a struct type that is not compiled.
type Field struct {
	Name     string
	Type     *Type
	Tag      reflect.StructTag
	Offset   uintptr
	Exported bool
	Embedded bool
}

// A shape says where a type has pointers, so that most values are copied without reflection.
type shape int

const (
	mixedShape   shape = iota
	wordShape          // eight bytes, no pointer
	bytesShape         // no pointer
	pointerShape       // also maps, channels and functions
	stringShape
	sliceShape
	interfaceShape
)

// SetLayout completes the type as far as memory is concerned.
func (t *Type) SetLayout(layout reflect.Type) {
	t.Layout, t.size = layout, layout.Size()
	switch layout.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Map, reflect.Chan, reflect.Func:
		t.shape = pointerShape
	case reflect.String:
		t.shape = stringShape
	case reflect.Slice:
		t.shape = sliceShape
	case reflect.Interface:
		t.shape = interfaceShape
	default:
		switch {
		case !pointerFree(layout):
			t.shape = mixedShape
		case t.size == 8 && layout.Align() == 8:
			t.shape = wordShape
		default:
			t.shape = bytesShape
		}
	}
}

func pointerFree(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return pointerFree(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !pointerFree(field.Type) {
				return false
			}
		}
		return true
	}
	return t.Kind() <= reflect.Complex128
}

// A slice is the header of a slice of any type.
type slice struct {
	data     unsafe.Pointer
	len, cap int
}

// as views the memory at p as a T.
func as[T any](p unsafe.Pointer) *T { return (*T)(p) }

// view returns the variable of type t at p.
func view(t reflect.Type, p unsafe.Pointer) reflect.Value { return reflect.NewAt(t, p).Elem() }

// addressOf returns the address of a copy of v.
func addressOf(v reflect.Value) unsafe.Pointer {
	p := reflect.New(v.Type())
	p.Elem().Set(v)
	return p.UnsafePointer()
}

// New allocates a zero value of the type.
func (t *Type) New() unsafe.Pointer {
	switch t.shape {
	case wordShape:
		return unsafe.Pointer(new(uint64))
	case sliceShape:
		return unsafe.Pointer(new(slice))
	}
	return reflect.New(t.Layout).UnsafePointer()
}

// At returns the variable of the type at p.
func (t *Type) At(p unsafe.Pointer) reflect.Value { return view(t.Layout, p) }

func (t *Type) copy(dst, src unsafe.Pointer) {
	switch t.shape {
	case wordShape:
		*as[uint64](dst) = *as[uint64](src)
	case bytesShape:
		copy(unsafe.Slice(as[byte](dst), t.size), unsafe.Slice(as[byte](src), t.size))
	case pointerShape:
		*as[unsafe.Pointer](dst) = *as[unsafe.Pointer](src)
	case stringShape:
		*as[string](dst) = *as[string](src)
	case sliceShape:
		*as[slice](dst) = *as[slice](src)
	case interfaceShape:
		*as[[2]unsafe.Pointer](dst) = *as[[2]unsafe.Pointer](src)
	default:
		t.At(dst).Set(t.At(src))
	}
}

func (t *Type) clone(src unsafe.Pointer) unsafe.Pointer {
	dst := t.New()
	t.copy(dst, src)
	return dst
}

func (t *Type) zero(p unsafe.Pointer) { t.At(p).SetZero() }
