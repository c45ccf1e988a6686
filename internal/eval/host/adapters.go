package host

import (
	"io"
	"log"
	"reflect"
	"slices"
	"strings"

	"kalmanac/internal/eval/symbols"
)

var (
	anySliceType = reflect.TypeFor[[]any]()
	readerType   = reflect.TypeFor[io.Reader]()
	writerType   = reflect.TypeFor[io.Writer]()
)

// prepare readies the machine for a compiled function that a cell mentions.
func (m *Machine) prepare(path, name string) {
	switch path {
	case "log", "log/slog":
		m.logOnce.Do(func() { log.SetOutput(m.Stderr) })
	case "flag":
		m.process.usesFlags = true
	case "context", "net/http":
		m.timers.Store(true)
	case "time":
		if strings.Contains(name, "After") || strings.Contains(name, "Tick") || strings.Contains(name, "Timer") {
			m.timers.Store(true)
		}
	}
}

// adaptersFor returns what has to be done to the arguments of a compiled function.
func adaptersFor(path, name string, signature reflect.Type) (adapters []adapter) {
	last := signature.NumIn() - 1
	for i := range signature.NumIn() {
		switch t := signature.In(i); {
		case t == readerType || t == writerType:
			adapters = append(adapters, func(f *Frame, args []reflect.Value) { args[i] = f.redirect(args[i]) })
		case t.Kind() == reflect.Slice && (t.Elem() == readerType || t.Elem() == writerType):
			adapters = append(adapters, eachElement(i, (*Frame).redirect))
		case t == anyType && path == "sort":
			adapters = append(adapters, func(_ *Frame, args []reflect.Value) { args[i] = bareSlice(args[i]) })
		case t == anyType && path == "log/slog":
			adapters = append(adapters, func(f *Frame, args []reflect.Value) { args[i] = loggable(f, args[i]) })
		case t == anySliceType && path == "log/slog":
			adapters = append(adapters, eachElement(i, loggable))
		case t == flagValueType:
			adapters = append(adapters, func(_ *Frame, args []reflect.Value) { args[i] = asFlagValue(args[i]) })
		case t.Kind() == reflect.Func && strings.HasSuffix(name, ".AfterFunc"):
			adapters = append(adapters, func(f *Frame, args []reflect.Value) {
				if args[i].IsNil() {
					f.abort(Fatal, "go of nil func value")
				}
			})
		case (t == anyType || t.Name() == "FuncMap") && reflectsOn[path]:
			adapters = append(adapters, func(_ *Frame, args []reflect.Value) { args[i] = plainArgument(path, args[i]) })
		case t == anySliceType && i == last && (path == "fmt" || path == "log"):
			adapters = append(adapters, formatAdapters(name, last)...)
		case i == last && signature.IsVariadic() && strings.HasPrefix(path, symbols.OwnPrefix):
			if option := contextOption(); option.IsValid() && option.Type().Out(0) == t.Elem() {
				adapters = append(adapters, func(f *Frame, args []reflect.Value) {
					args[i] = reflect.AppendSlice(f.contextOptions(), args[i])
				})
			}
		}
	}
	if bytes, ok := allocations[name]; ok {
		adapters = append(adapters, bytes.check)
	}
	return adapters
}

// eachElement adapts the elements of the slice that is argument i.
func eachElement(i int, adapt func(*Frame, reflect.Value) reflect.Value) adapter {
	return func(f *Frame, args []reflect.Value) {
		adapted := reflect.MakeSlice(args[i].Type(), args[i].Len(), args[i].Len())
		for j := range adapted.Len() {
			adapted.Index(j).Set(adapt(f, args[i].Index(j)))
		}
		args[i] = adapted
	}
}

// bareSlice takes a slice out of its box, for package sort to swap its elements.
func bareSlice(arg reflect.Value) reflect.Value {
	if b, ok := unbox(arg.Interface()).(Box); ok && b.t.Kind == reflect.Slice {
		return view(reflect.SliceOf(b.t.Elem.Layout), b.address())
	}
	return arg
}

// contextOption returns the function ssm.Context. It is found by name,
// so that the evaluator needs no more of the library than its bindings.
func contextOption() reflect.Value {
	return reflect.ValueOf(symbols.Value(symbols.OwnPrefix+"ssm", "Context"))
}

// contextOptions returns []ssm.Option{ssm.Context(ctx)} for the frame's run.
func (f *Frame) contextOptions() reflect.Value {
	option := contextOption().Call([]reflect.Value{reflect.ValueOf(f.run.ctx)})[0]
	return reflect.Append(reflect.Zero(reflect.SliceOf(option.Type())), option)
}

// withOptions returns the twin of a function of our library that has no room for options,
// as a replacement that passes it the context.
func withOptions(name string, signature reflect.Type) any {
	if name != symbols.OwnPrefix+"gic.Compare" {
		return nil
	}
	twin := reflect.ValueOf(symbols.Value(symbols.OwnPrefix+"gic", "CompareWith"))
	if !twin.IsValid() {
		return nil
	}
	in := []reflect.Type{reflect.TypeFor[*Frame](), signature.In(0)}
	return reflect.MakeFunc(reflect.FuncOf(in, slices.Collect(signature.Outs()), true), func(args []reflect.Value) []reflect.Value {
		f := args[0].Interface().(*Frame)
		defer f.checkStopped()
		return twin.CallSlice([]reflect.Value{args[1], f.contextOptions()})
	}).Interface()
}
