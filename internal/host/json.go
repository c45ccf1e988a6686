package host

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync/atomic"
	"unsafe"
)

type (
	marshaler   = func() ([]byte, error)
	unmarshaler = func([]byte) error
)

// receiver returns the value at p, or else its address, if that has the method.
func receiver[F any](t *Type, p unsafe.Pointer, name string, addressable bool) (Box, bool) {
	if _, ok := method[F](t, name); ok {
		return Box{t, t.At(p).Interface()}, true
	}
	_, ok := method[F](t.Pointer, name)
	return Box{t.Pointer, p}, ok && addressable
}

func hasCodec(t *Type) bool {
	if t.Kind == reflect.Pointer {
		return false // its element has
	}
	for _, name := range []string{"MarshalJSON", "MarshalText", "UnmarshalJSON", "UnmarshalText"} {
		if _, ok := t.Pointer.methodSet()[name]; ok {
			return true
		}
	}
	return false
}

// A lazy is the mirror of a recursive type, or of one with its own JSON or text methods.
// Its one element lies past its length if the value is one that omitempty leaves out.
type lazy []lazyValue

type lazyValue struct {
	t           *Type
	at          unsafe.Pointer
	addressable bool
	decoded     []byte
}

func lazyMirror(t *Type) mirror {
	return mirror{
		reflect.TypeFor[lazy](),
		func(dst reflect.Value, src unsafe.Pointer, addressable bool) error {
			l := lazy{{t: t, at: src, addressable: addressable}}
			if isEmpty(t, src) {
				l = l[:0]
			}
			dst.Set(reflect.ValueOf(l))
			return nil
		},
		func(dst unsafe.Pointer, src reflect.Value) error {
			if l := src.Interface().(lazy); len(l) > 0 && l[0].decoded != nil {
				return unmarshal(t, dst, l[0].decoded)
			}
			return nil
		},
	}
}

func isEmpty(t *Type, p unsafe.Pointer) bool {
	switch t.Kind {
	case reflect.Struct:
		return false
	case reflect.Array, reflect.Slice, reflect.Map:
		return t.At(p).Len() == 0
	}
	return t.At(p).IsZero()
}

func (l lazy) MarshalJSON() ([]byte, error) { return l[:1][0].marshal() }

func (l lazy) IsZero() bool { return l[:1][0].t.At(l[:1][0].at).IsZero() }

func (l *lazy) UnmarshalJSON(data []byte) error {
	*l = lazy{{decoded: bytes.Clone(data)}}
	return nil
}

// MarshalJSON encodes the value as encoding/json would if its type were compiled.
func (b Box) MarshalJSON() ([]byte, error) { return lazyValue{t: b.t, at: b.address()}.marshal() }

// marshalling counts the calls of marshal in progress, since cyclic data would never end.
var marshalling atomic.Int32

const maxMarshalling = 2000

func (v lazyValue) marshal() (data []byte, err error) {
	defer marshalling.Add(-1)
	if marshalling.Add(1) > maxMarshalling {
		return nil, &json.UnsupportedValueError{Str: "encountered a cycle via " + v.t.Name}
	}
	for _, name := range []string{"MarshalJSON", "MarshalText"} {
		if b, ok := receiver[marshaler](v.t, v.at, name, v.addressable); ok && v.t.Kind != reflect.Pointer {
			if b.Call(name, &data, &err); err != nil {
				return nil, fmt.Errorf("json: error calling %s for type %s: %w", name, v.t.Name, err)
			}
			if name == "MarshalText" {
				return encode(string(data))
			}
			return data, nil
		}
	}
	m := structuralMirror(v.t, nil)
	mirrored := reflect.New(m.typ)
	if err := m.fill(mirrored.Elem(), v.at, v.addressable); err != nil {
		return nil, err
	}
	if !v.addressable {
		mirrored = mirrored.Elem()
	}
	return encode(mirrored.Interface())
}

// encode leaves the escaping of HTML to the encoder that the user called.
func encode(v any) ([]byte, error) {
	var data bytes.Buffer
	encoder := json.NewEncoder(&data)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(v)
	return data.Bytes(), withoutBoxes(err)
}

// withoutBoxes strips from an error the news that it came through one of our marshalers.
func withoutBoxes(err error) error {
	if e, ok := err.(*json.MarshalerError); ok && strings.HasPrefix(strings.TrimPrefix(e.Type.String(), "*"), "host.") {
		return e.Err
	}
	return err
}

// decodeJSON has decode fill in the variable that target points to.
func decodeJSON(target any, decode func(any) error) error {
	b, ok := unbox(target).(Box)
	switch {
	case !ok:
		return decode(target)
	case b.t.Kind != reflect.Pointer:
		return fmt.Errorf("json: Unmarshal(non-pointer %s)", b.t.Name)
	case b.value == unsafe.Pointer(nil):
		return fmt.Errorf("json: Unmarshal(nil %s)", b.t.Name)
	}
	return decodeThrough(mirrorOf(b.t.Elem, nil), b.t.Elem, b.value.(unsafe.Pointer), decode)
}

func decodeThrough(m mirror, t *Type, p unsafe.Pointer, decode func(any) error) error {
	mirrored := reflect.New(m.typ)
	if err := m.fill(mirrored.Elem(), p, true); err != nil {
		return err
	}
	err := decode(mirrored.Interface())
	if mismatch, ok := err.(*json.UnmarshalTypeError); ok {
		if mismatch.Type == m.typ && mismatch.Field == "" {
			err = fmt.Errorf("json: cannot unmarshal %s into Go value of type %s", mismatch.Value, t.Name)
		} else if mismatch.Struct == "" && mismatch.Field != "" {
			mismatch.Struct = ownerName(t, mismatch.Field)
		}
	}
	if backErr := m.back(p, mirrored.Elem()); err == nil {
		return backErr
	}
	return err
}

// ownerName returns the name of the struct type that holds the field at a dotted path of JSON names.
func ownerName(t *Type, path string) string {
	for t.Elem != nil && t.Elem != t {
		t = t.Elem
	}
	if first, rest, nested := strings.Cut(path, "."); nested {
		for _, f := range t.Fields {
			if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name == first || f.Name == first && !f.Embedded {
				return ownerName(f.Type, rest)
			}
		}
	}
	return strings.TrimPrefix(t.Name, "main.")
}

func unmarshal(t *Type, p unsafe.Pointer, data []byte) (err error) {
	if b, ok := receiver[unmarshaler](t, p, "UnmarshalJSON", true); ok {
		b.Call("UnmarshalJSON", &data, &err)
		return err
	}
	b, fromText := receiver[unmarshaler](t, p, "UnmarshalText", true)
	switch {
	case string(data) == "null" && (fromText || t.Kind == reflect.Interface):
		return nil
	case t.Kind == reflect.Interface || fromText && data[0] != '"':
		return errors.New("json: cannot unmarshal into Go value of type " + t.Name)
	case fromText:
		var text string
		if err = json.Unmarshal(data, &text); err == nil {
			b.Call("UnmarshalText", new([]byte(text)), &err)
		}
		return err
	}
	return decodeThrough(structuralMirror(t, nil), t, p, func(v any) error { return json.Unmarshal(data, v) })
}

// keyMirror is the mirror of a map's key, which may be written as its text.
func keyMirror(t *Type) mirror {
	_, toText := method[marshaler](t, "MarshalText")
	_, fromText := method[unmarshaler](t.Pointer, "UnmarshalText")
	if !toText && !fromText {
		return structuralMirror(t, nil)
	}
	return mirror{
		reflect.TypeFor[string](),
		func(dst reflect.Value, src unsafe.Pointer, _ bool) (err error) {
			text := fmt.Append(nil, t.At(src))
			if toText && t.Kind != reflect.String {
				Box{t, t.At(src).Interface()}.Call("MarshalText", &text, &err)
			}
			dst.SetString(string(text))
			return err
		},
		func(dst unsafe.Pointer, src reflect.Value) (err error) {
			switch {
			case fromText:
				Box{t.Pointer, dst}.Call("UnmarshalText", new([]byte(src.String())), &err)
			case t.Kind == reflect.String:
				*as[string](dst) = src.String()
			default:
				err = json.Unmarshal([]byte(src.String()), t.At(dst).Addr().Interface())
			}
			return err
		},
	}
}
