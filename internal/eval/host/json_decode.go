package host

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"
	"weak"
)

// decodeOptions are what a json.Decoder has been told, and has no way to tell.
type decodeOptions struct{ useNumber, strict bool }

var decoderOptions sync.Map // *decodeOptions by weak.Pointer[json.Decoder]

func optionsOf(d *json.Decoder) *decodeOptions {
	key := weak.Make(d)
	options, known := decoderOptions.LoadOrStore(key, new(decodeOptions))
	if !known {
		runtime.AddCleanup(d, func(key weak.Pointer[json.Decoder]) { decoderOptions.Delete(key) }, key)
	}
	return options.(*decodeOptions)
}

func unmarshalJSON(data []byte, target any) error {
	if !holdsBox(reflect.ValueOf(target)) || !json.Valid(data) {
		return json.Unmarshal(data, target)
	}
	return decodeOptions{}.decode(data, target)
}

func decodeJSON(d *json.Decoder, target any) error {
	if !holdsBox(reflect.ValueOf(target)) {
		return d.Decode(target)
	}
	var data json.RawMessage
	if err := d.Decode(&data); err != nil {
		return err
	}
	return optionsOf(d).decode(data, target)
}

// holdsBox reports whether decoding into a value can come upon a Box that is already there.
func holdsBox(v reflect.Value) bool {
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
	case kind == reflect.Interface:
		return !v.IsNil() && v.Elem().Type().Implements(proxiedType)
	case v.Type().Name() != "":
		return v.Type().Implements(proxiedType)
	case kind == reflect.Pointer:
		return holdsBox(v.Elem())
	case (kind == reflect.Slice || kind == reflect.Array) && v.Type().Elem().Kind() >= reflect.Array:
		for i := range v.Len() {
			if holdsBox(v.Index(i)) {
				return true
			}
		}
	}
	return false
}

// A decoder fills in the user's types in place, by the rules of encoding/json.
// It leaves scalars and compiled types to that package.
type decoder struct {
	cursor
	decodeOptions
	fields map[*Type][]jsonField
	depth  int

	owner *Type    // the struct whose field is being decoded
	path  []string // to that field
	noted error    // the first error that did not stop the decoding
}

func (o decodeOptions) decode(data []byte, target any) error {
	t, p := dynamicPointer(unbox(target))
	if p == nil {
		return &json.InvalidUnmarshalError{Type: t.named()}
	}
	d := decoder{cursor: cursor{data: data}, decodeOptions: o, fields: map[*Type][]jsonField{}}
	return cmp.Or(d.throughPointer(t, p), d.noted)
}

// dynamicPointer returns the type of what an interface holds, and its value if that is a pointer.
func dynamicPointer(x any) (t *Type, p unsafe.Pointer) {
	if b, ok := x.(Box); ok {
		t, x = b.t, b.value
	} else {
		t = CompiledType(reflect.TypeOf(x))
	}
	if t.Kind == reflect.Pointer {
		p = reflect.ValueOf(x).UnsafePointer()
	}
	return t, p
}

// placed adds to an error the field that it is about.
func (d *decoder) placed(err error) error {
	if e, ok := err.(*json.UnmarshalTypeError); ok && d.owner != nil {
		if e.Struct == "" {
			e.Struct = d.owner.named().Name()
		}
		e.Field = strings.TrimSuffix(strings.Join(append(slices.Clip(d.path), e.Field), "."), ".")
	}
	return err
}

func (d *decoder) note(err error) {
	if d.noted == nil {
		d.noted = d.placed(err)
	}
}

// mismatch passes over a value that the type cannot hold.
func (d *decoder) mismatch(t *Type) {
	first, offset := d.peek(), d.at+1
	if d.take(); first != '[' && first != '{' {
		offset = d.at
	}
	kind := map[byte]string{'[': "array", '{': "object", '"': "string", 't': "bool", 'f': "bool"}[first]
	d.note(&json.UnmarshalTypeError{Value: cmp.Or(kind, "number"), Type: t.named(), Offset: int64(offset)})
}

// maxIndirection is more than the nesting that valid JSON can have. Only a ring of pointers goes past it.
const maxIndirection = 50_000

// value decodes the next value into the variable at p.
func (d *decoder) value(t *Type, p unsafe.Pointer) error {
	d.depth++
	defer func() { d.depth-- }()
	null := d.peek() == 'n'
	switch {
	case d.depth > maxIndirection:
		return errors.New("json: cannot unmarshal into a cycle of pointers via " + t.Name)
	case t.Compiled && !holdsBox(t.At(p)):
		return d.delegate(t, t.At(p))
	case t.Kind == reflect.Interface:
		return d.intoInterface(t, p)
	case t.Kind == reflect.Pointer && !null:
		pointer := as[unsafe.Pointer](p)
		if *pointer == nil {
			*pointer = elemOf(t).New()
		}
		return d.throughPointer(t, *pointer)
	case !strings.HasPrefix(t.Name, "struct {"): // the methods that it has by embedding are not looked for
		if done, err := d.byMethod(t.Pointer, p); done {
			return err
		}
	}
	switch first := d.peek(); {
	case null:
		if d.take(); t.Kind == reflect.Pointer || t.Kind == reflect.Slice || t.Kind == reflect.Map {
			t.zero(p)
		}
	case first == '{' && t.Kind == reflect.Struct:
		return d.intoStruct(t, p)
	case first == '{' && t.Kind == reflect.Map:
		return d.intoMap(t, p)
	case first == '[' && (t.Kind == reflect.Slice || t.Kind == reflect.Array):
		return d.intoList(t, p)
	case first == '"' && t.Kind == reflect.Slice && elemOf(t).Kind == reflect.Uint8:
		return d.delegate(t, view(reflect.TypeFor[[]byte](), p))
	case t.Kind <= reflect.Float64 || t.Kind == reflect.String:
		return d.delegate(t, t.At(p))
	default:
		d.mismatch(t)
	}
	return nil
}

func (d *decoder) throughPointer(t *Type, p unsafe.Pointer) error {
	if done, err := d.byMethod(t, p); done {
		return err
	}
	return d.value(elemOf(t), p)
}

// byMethod uses the UnmarshalJSON or UnmarshalText of a pointer, and reports whether it has one.
func (d *decoder) byMethod(t *Type, p unsafe.Pointer) (done bool, err error) {
	_, fromJSON := method[unmarshaler](t, "UnmarshalJSON")
	_, fromText := method[unmarshaler](t, "UnmarshalText")
	switch {
	case fromJSON:
		Box{t, p}.Call("UnmarshalJSON", new(d.take()), &err)
	case !fromText || d.peek() == 'n':
		return false, nil
	case d.peek() == '"':
		Box{t, p}.Call("UnmarshalText", new([]byte(d.takeString())), &err)
	case d.depth == 0:
		d.mismatch(t)
	default:
		d.mismatch(t.Elem)
	}
	if e, ok := err.(*json.UnmarshalTypeError); ok && d.owner != nil {
		e.Struct = "" // of a decoding of the method's own
	}
	return true, d.placed(err)
}

// delegate has encoding/json decode into a compiled view of a variable of type t.
func (d *decoder) delegate(t *Type, v reflect.Value) error {
	data := d.take()
	err := d.unmarshal(data, v.Addr().Interface())
	switch e := err.(type) {
	case nil:
		return nil
	case *json.UnmarshalTypeError:
		if e.Offset += int64(d.at - len(data)); e.Type == v.Type() {
			e.Type = t.named()
		}
	case base64.CorruptInputError:
	default:
		if !strings.HasPrefix(err.Error(), unknownField) {
			return err
		}
	}
	d.note(err)
	return nil
}

const unknownField = "json: unknown field "

func (o decodeOptions) unmarshal(data []byte, target any) error {
	if o == (decodeOptions{}) {
		return json.Unmarshal(data, target)
	}
	d := json.NewDecoder(bytes.NewReader(data))
	if o.useNumber {
		d.UseNumber()
	}
	if o.strict {
		d.DisallowUnknownFields()
	}
	return d.Decode(target)
}

// intoInterface decodes into what the interface points to, or else replaces its value.
func (d *decoder) intoInterface(t *Type, p unsafe.Pointer) error {
	null := d.peek() == 'n'
	if x := t.load(p); x != nil {
		if held, to := dynamicPointer(x); to != nil && to != p && (!null || elemOf(held).Kind == reflect.Pointer) {
			return d.throughPointer(held, to)
		}
	}
	if !null && (len(t.Required) > 0 || t.Layout.NumMethod() > 0) {
		d.mismatch(t)
		return nil
	}
	t.zero(p)
	return d.delegate(t, t.At(p))
}
