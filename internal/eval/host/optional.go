package host

import (
	"encoding"
	"encoding/json"
	"flag"
	"fmt"
	"log/slog"
	"reflect"

	"kalmanac/internal/eval/symbols/binding"
)

// Some packages ask a value for methods beyond the interface that they take it as.
// A stand-in has only those of one interface, so here it is chosen, or made, for the package.

// implementation returns x as a value that implements a compiled interface, or nil if its type does not.
func implementation(x any, iface reflect.Type) any {
	b, boxed := unbox(x).(Box)
	if !boxed {
		if reflect.TypeOf(x).Implements(iface) {
			return x
		}
		return nil
	}
	for want := range iface.Methods() {
		if b.t.methodSet()[want.Name].Compiled != want.Type {
			return nil
		}
	}
	if iface == errorType || iface.NumMethod() == 0 {
		return canonical(b)
	}
	return b.standIn(iface)
}

// loggable gives log/slog a value with the methods that it would find on the user's.
func loggable(f *Frame, arg reflect.Value) reflect.Value {
	b, boxed := unbox(arg.Interface()).(Box)
	if !boxed {
		f.survey(true).printable(arg.Interface()) // for its panic on a cycle
		return arg
	}
	for _, iface := range []reflect.Type{reflect.TypeFor[slog.LogValuer](), reflect.TypeFor[encoding.TextMarshaler]()} {
		if x := implementation(b, iface); x != nil {
			return reflect.ValueOf(x)
		}
	}
	if implementation(b, errorType) != nil && implementation(b, reflect.TypeFor[json.Marshaler]()) == nil {
		return reflect.ValueOf(loggedError{errorBox{b}})
	}
	return arg
}

// A loggedError has no MarshalJSON, so that it is logged by its text.
type loggedError struct{ box errorBox }

func (e loggedError) Error() string                     { return e.box.Error() }
func (e loggedError) Format(state fmt.State, verb rune) { e.box.Format(state, verb) }
func (e loggedError) Proxied() binding.Object           { return e.box.Box }

var flagValueType = reflect.TypeFor[flag.Value]()

// A flagValue is a flag.Value of the user's. Package flag calls String on its zero value too.
type flagValue struct{ Box }

func asFlagValue(arg reflect.Value) reflect.Value {
	if b, boxed := unbox(arg.Interface()).(Box); boxed {
		return reflect.ValueOf(flagValue{b})
	}
	return arg
}

func (v flagValue) String() (text string) {
	if v.t != nil {
		v.Call("String", &text)
	}
	return text
}

func (v flagValue) Set(text string) (err error) {
	v.Call("Set", &text, &err)
	return err
}

func (v flagValue) IsBoolFlag() bool { return v.says("IsBoolFlag") }

// says calls a method that answers yes or no. A type that lacks it says no.
func (b Box) says(name string) (yes bool) {
	if _, ok := method[func() bool](b.t, name); ok {
		b.Call(name, &yes)
	}
	return yes
}
