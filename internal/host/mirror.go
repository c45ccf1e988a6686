package host

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// A mirror stands for a type of the user's before encoding/json. It is a compiled type that
// encodes the same way, with a function to copy a value into it and one to copy it back.
type mirror struct {
	typ  reflect.Type
	fill func(dst reflect.Value, src unsafe.Pointer, addressable bool) error // only then are methods of *T used
	back func(dst unsafe.Pointer, src reflect.Value) error
}

// mirrorOf returns the mirror of a part of the types around.
func mirrorOf(t *Type, around []*Type) mirror {
	if !t.Compiled && (hasCodec(t) || slices.Contains(around, t) || len(t.Required) > 0) {
		return lazyMirror(t)
	}
	return structuralMirror(t, around)
}

// structuralMirror ignores the methods of t itself.
func structuralMirror(t *Type, around []*Type) mirror {
	around = append(around, t)
	switch {
	case t.Compiled:
	case t.Kind == reflect.Pointer:
		return pointerMirror(t.Elem, mirrorOf(t.Elem, around))
	case t.Kind == reflect.Slice || t.Kind == reflect.Array:
		return listMirror(t, mirrorOf(t.Elem, around))
	case t.Kind == reflect.Map:
		return mapMirror(t, keyMirror(t.Key), mirrorOf(t.Elem, around))
	case t.Kind == reflect.Struct:
		return structMirror(t, around)
	}
	return mirror{
		t.Layout,
		func(dst reflect.Value, src unsafe.Pointer, _ bool) error { dst.Set(t.At(src)); return nil },
		func(dst unsafe.Pointer, src reflect.Value) error { t.At(dst).Set(src); return nil },
	}
}

func pointerMirror(t *Type, elem mirror) mirror {
	return mirror{
		reflect.PointerTo(elem.typ),
		func(dst reflect.Value, src unsafe.Pointer, _ bool) error {
			if *as[unsafe.Pointer](src) == nil {
				return nil
			}
			dst.Set(reflect.New(elem.typ))
			return elem.fill(dst.Elem(), deref(src), true)
		},
		func(dst unsafe.Pointer, src reflect.Value) error {
			pointer := as[unsafe.Pointer](dst)
			if src.IsNil() {
				*pointer = nil
				return nil
			}
			if *pointer == nil {
				*pointer = t.New()
			}
			return elem.back(*pointer, src.Elem())
		},
	}
}

func listMirror(t *Type, elem mirror) mirror {
	typ, layout := reflect.SliceOf(elem.typ), reflect.SliceOf(t.Elem.Layout)
	if t.Kind == reflect.Array {
		typ, layout = reflect.ArrayOf(t.Len, elem.typ), t.Layout
	}
	return mirror{
		typ,
		func(dst reflect.Value, src unsafe.Pointer, addressable bool) (err error) {
			list := view(layout, src)
			if t.Kind == reflect.Slice && !list.IsNil() {
				dst.Set(reflect.MakeSlice(typ, list.Len(), list.Len()))
			}
			for i := 0; i < list.Len() && err == nil; i++ {
				err = elem.fill(dst.Index(i), list.Index(i).Addr().UnsafePointer(), addressable || t.Kind == reflect.Slice)
			}
			return err
		},
		func(dst unsafe.Pointer, src reflect.Value) (err error) {
			list := view(layout, dst)
			switch {
			case t.Kind == reflect.Array:
			case src.IsNil():
				list.SetZero()
			case list.IsNil() || src.Len() > list.Cap():
				old := list.Slice(0, list.Len())
				list.Set(reflect.MakeSlice(layout, src.Len(), src.Len()))
				reflect.Copy(list, old)
			default:
				list.SetLen(src.Len())
			}
			for i := 0; i < src.Len() && err == nil; i++ {
				err = elem.back(list.Index(i).Addr().UnsafePointer(), src.Index(i))
			}
			return err
		},
	}
}

func mapMirror(t *Type, key, elem mirror) mirror {
	typ, layout := reflect.MapOf(key.typ, elem.typ), MapOf(t.Key, t.Elem).layout
	return mirror{
		typ,
		func(dst reflect.Value, src unsafe.Pointer, _ bool) error {
			if view(layout, src).IsNil() {
				return nil
			}
			dst.Set(reflect.MakeMap(typ))
			for _, entry := range entries(view(layout, src)) {
				k, v := reflect.New(key.typ).Elem(), reflect.New(elem.typ).Elem()
				if err := errors.Join(key.fill(k, entry[0], false), elem.fill(v, entry[1], false)); err != nil {
					return err
				}
				dst.SetMapIndex(k, v)
			}
			return nil
		},
		func(dst unsafe.Pointer, src reflect.Value) error {
			m := view(layout, dst)
			if src.IsNil() {
				m.SetZero()
			} else if m.IsNil() {
				m.Set(reflect.MakeMap(layout))
			}
			for mirroredKey, mirroredValue := range src.Seq2() {
				k, v := t.Key.New(), t.Elem.New()
				if err := key.back(k, mirroredKey); err != nil {
					return err
				}
				if old := m.MapIndex(t.Key.At(k)); old.IsValid() {
					t.Elem.At(v).Set(old) // an entry that was not decoded keeps what the mirror leaves out
				}
				if err := elem.back(v, mirroredValue); err != nil {
					return err
				}
				m.SetMapIndex(t.Key.At(k), t.Elem.At(v))
			}
			return nil
		},
	}
}

func structMirror(t *Type, around []*Type) mirror {
	var fields []reflect.StructField
	var parts []mirror
	var offsets []uintptr
	for _, f := range fieldsOf(t) {
		inner := f.Type
		if inner.Kind == reflect.Pointer {
			inner = elemOf(inner)
		}
		embedsStruct := f.Embedded && inner.Kind == reflect.Struct
		tagName, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		field := reflect.StructField{Name: f.Name, Tag: f.Tag, Anonymous: embedsStruct && tagName == ""}
		var part mirror
		switch {
		case !f.Exported && !embedsStruct || field.Anonymous && slices.Contains(around, inner):
			continue
		case field.Anonymous:
			if part = structMirror(inner, append(around, inner)); inner != f.Type {
				part = pointerMirror(inner, part)
			}
		default:
			part = mirrorOf(f.Type, around)
		}
		if field.Type = part.typ; !f.Exported {
			field.Name = "Embedded_" + f.Name
		}
		fields, parts, offsets = append(fields, field), append(parts, part), append(offsets, f.Offset)
	}
	return mirror{
		reflect.StructOf(fields),
		func(dst reflect.Value, src unsafe.Pointer, addressable bool) (err error) {
			for i := 0; i < len(parts) && err == nil; i++ {
				err = parts[i].fill(dst.Field(i), unsafe.Add(src, offsets[i]), addressable)
			}
			return err
		},
		func(dst unsafe.Pointer, src reflect.Value) (err error) {
			for i := 0; i < len(parts) && err == nil; i++ {
				err = parts[i].back(unsafe.Add(dst, offsets[i]), src.Field(i))
			}
			return err
		},
	}
}

// CompiledType describes a compiled type.
func CompiledType(layout reflect.Type) *Type {
	t := &Type{Name: layout.String(), Kind: layout.Kind(), Compiled: true}
	t.SetLayout(layout)
	return t
}

func elemOf(t *Type) *Type {
	if t.Compiled {
		return CompiledType(t.Layout.Elem())
	}
	return t.Elem
}

// fieldsOf returns the fields of any struct type, compiled or not.
func fieldsOf(t *Type) []Field {
	if t.Fields != nil {
		return t.Fields
	}
	var fields []Field
	for f := range t.Layout.Fields() {
		fields = append(fields, Field{f.Name, CompiledType(f.Type), f.Tag, f.Offset, f.IsExported(), f.Anonymous})
	}
	return fields
}
