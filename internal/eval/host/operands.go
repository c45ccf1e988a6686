package host

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// A survey goes over the parts of a compiled value that fmt would print.
type survey struct {
	textual bool // whether the verb lets String and Error speak for a part
	shared  bool // whether a goroutine may be writing a map
	// unfit is set by a part that fmt must not get to: a map that is shared,
	// or a Box behind an unexported field, where fmt would show its insides.
	unfit bool
}

// printable returns an operand for fmt, in a Box if it needs our own printer.
// It panics if the value contains itself, on which fmt would overflow the stack.
func (s survey) printable(x any) any {
	if s.visit(reflect.ValueOf(x), 0); s.unfit {
		return Box{CompiledType(reflect.TypeOf(x)), x}
	}
	return x
}

var (
	formatterType = reflect.TypeFor[fmt.Formatter]()
	stringerType  = reflect.TypeFor[fmt.Stringer]()
)

func (s *survey) visit(v reflect.Value, depth int) {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() {
		return
	}
	t := v.Type()
	if v.Kind() == reflect.Pointer && depth == 0 && v.Elem().Kind() != reflect.Interface {
		v = v.Elem()
	}
	switch {
	case !v.IsValid() || !holdsMapOrInterface(v.Type()):
	case depth > maxPrintDepth:
		panic(errCyclic)
	case v.CanInterface() && (t.Implements(formatterType) || s.textual && (t.Implements(stringerType) || t.Implements(errorType))):
	case t.Implements(proxiedType):
		s.unfit = true
	case v.Kind() == reflect.Map:
		s.unfit = s.unfit || s.shared
		for _, part := range mapParts(v) {
			s.visit(part, depth+1)
		}
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			s.visit(v.Field(i), depth+1)
		}
	default:
		for i := range v.Len() {
			s.visit(v.Index(i), depth+1)
		}
	}
}

// mapParts returns those keys and values of a map that a survey has to see.
func mapParts(m reflect.Value) (parts []reflect.Value) {
	if !holdsMapOrInterface(m.Type().Key()) && !holdsMapOrInterface(m.Type().Elem()) {
		return nil
	}
	defer lockMap(m).Unlock()
	for key, value := range m.Seq2() {
		parts = append(parts, key, value)
	}
	return parts
}

var structsWithMapOrInterface sync.Map // bool by reflect.Type

// holdsMapOrInterface reports whether a type has such a part, other than behind a pointer.
func holdsMapOrInterface(t reflect.Type) (holds bool) {
	switch t.Kind() {
	case reflect.Map, reflect.Interface:
		return true
	case reflect.Slice, reflect.Array:
		return holdsMapOrInterface(t.Elem())
	case reflect.Struct:
		// Until the answer is known it is yes, which ends the search in a recursive type.
		if known, ok := structsWithMapOrInterface.LoadOrStore(t, true); ok {
			return known.(bool)
		}
		for field := range t.Fields() {
			holds = holds || holdsMapOrInterface(field.Type)
		}
		structsWithMapOrInterface.Store(t, holds)
	}
	return holds
}

// formatAdapters returns the adapters for a function of fmt or log whose operands are argument last.
func formatAdapters(name string, last int) []adapter {
	switch {
	case strings.Contains(strings.ToLower(name), "scan"):
		return []adapter{eachElement(last, scanTarget)}
	case strings.HasSuffix(name, "f"):
		return []adapter{func(f *Frame, args []reflect.Value) {
			format, operands := f.adaptFormat(args[last-1].String(), args[last].Interface().([]any), name == "fmt.Errorf")
			args[last-1], args[last] = reflect.ValueOf(format), reflect.ValueOf(operands)
		}}
	}
	adapters := []adapter{func(f *Frame, args []reflect.Value) {
		operands := slices.Clone(args[last].Interface().([]any))
		for i, x := range operands {
			operands[i] = f.survey(true).printable(x)
		}
		args[last] = reflect.ValueOf(operands)
	}}
	if !strings.HasSuffix(name, "ln") {
		adapters = append(adapters, eachElement(last, keepString))
	}
	return adapters
}

func (f *Frame) survey(textual bool) survey {
	return survey{textual: textual, shared: f.calledBack || f.run.machine.goroutines.Load() > 0}
}

// keepString keeps a boxed string a string, since Print puts no spaces around those.
func keepString(_ *Frame, arg reflect.Value) reflect.Value {
	if b, ok := unbox(arg.Interface()).(Box); ok && b.t.Kind == reflect.String {
		return reflect.ValueOf(fmt.Sprint(b))
	}
	return arg
}

// scanTarget gives Scan a pointer that it can write through.
func scanTarget(_ *Frame, arg reflect.Value) reflect.Value {
	b, ok := unbox(arg.Interface()).(Box)
	if !ok {
		return arg
	}
	if _, scans := method[func(fmt.ScanState, rune) error](b.t, "Scan"); scans {
		return reflect.ValueOf(b.standIn(reflect.TypeFor[fmt.Scanner]()))
	}
	return plainArgument("fmt", arg)
}
