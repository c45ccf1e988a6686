package host

import (
	"reflect"
	"unsafe"
)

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
			if t.shape = mixedShape; t.size <= maxWordwise {
				t.words = make([]bool, t.size/wordSize)
				markPointers(t.words, layout)
			}
		case t.size == 8 && layout.Align() == 8:
			t.shape = wordShape
		default:
			t.shape = bytesShape
		}
	}
}

const (
	wordSize    = unsafe.Sizeof(uintptr(0))
	maxWordwise = 512 // bytes
)

func markPointers(words []bool, t reflect.Type) {
	if t.Size() == 0 || pointerFree(t) {
		return
	}
	switch t.Kind() {
	case reflect.Array:
		for i := range uintptr(t.Len()) {
			markPointers(words[i*t.Elem().Size()/wordSize:], t.Elem())
		}
	case reflect.Struct:
		for field := range t.Fields() {
			markPointers(words[field.Offset/wordSize:], field.Type)
		}
	case reflect.Interface:
		words[0], words[1] = true, true
	default:
		words[0] = true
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
	case pointerShape:
		return unsafe.Pointer(new(unsafe.Pointer))
	case stringShape:
		return unsafe.Pointer(new(string))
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
		if t.words == nil {
			t.At(dst).Set(t.At(src))
		}
		for i, isPointer := range t.words {
			if to, from := unsafe.Add(dst, uintptr(i)*wordSize), unsafe.Add(src, uintptr(i)*wordSize); isPointer {
				*as[unsafe.Pointer](to) = *as[unsafe.Pointer](from)
			} else {
				*as[uintptr](to) = *as[uintptr](from)
			}
		}
	}
}

func (t *Type) clone(src unsafe.Pointer) unsafe.Pointer {
	dst := t.New()
	t.copy(dst, src)
	return dst
}

var zeros [maxWordwise / 8]uint64

func (t *Type) zero(p unsafe.Pointer) {
	if t.size <= maxWordwise {
		t.copy(p, unsafe.Pointer(&zeros))
	} else {
		t.At(p).SetZero()
	}
}
