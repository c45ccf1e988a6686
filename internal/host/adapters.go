package host

import (
	"fmt"
	"io"
	"log"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"kalmanac/internal/symbols"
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
		case t == anyType && reflectsOn[path]:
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
		adapters = append(adapters, func(_ *Frame, args []reflect.Value) {
			if refusal := TooLarge(bytes(args)); refusal != "" {
				panic(runtimeError("runtime error: " + refusal))
			}
		})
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

// formatAdapters returns the adapters for a function of fmt or log whose operands are argument last.
func formatAdapters(name string, last int) []adapter {
	if strings.Contains(strings.ToLower(name), "scan") {
		return []adapter{eachElement(last, scanTarget)}
	}
	adapters := []adapter{func(f *Frame, args []reflect.Value) {
		if f.run.machine.goroutines.Load() > 0 {
			eachElement(last, lockedMap)(f, args)
		}
		checkAcyclic(args[last], 0)
	}}
	switch {
	case strings.HasSuffix(name, "f"):
		return append(adapters, func(_ *Frame, args []reflect.Value) {
			format, operands := adaptFormat(args[last-1].String(), args[last].Interface().([]any))
			args[last-1], args[last] = reflect.ValueOf(format), reflect.ValueOf(operands)
		})
	case strings.HasSuffix(name, "ln"):
		return adapters
	}
	return append(adapters, eachElement(last, keepString))
}

// lockedMap copies a map that is about to be printed, since a goroutine may be writing it.
func lockedMap(_ *Frame, arg reflect.Value) reflect.Value {
	m := arg.Elem()
	if m.Kind() != reflect.Map || m.IsNil() {
		return arg
	}
	snapshot := reflect.MakeMap(m.Type())
	for _, entry := range entries(m) {
		snapshot.SetMapIndex(view(m.Type().Key(), entry[0]), view(m.Type().Elem(), entry[1]))
	}
	return snapshot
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

// allocations tells how many bytes some compiled functions are about to ask for in one piece.
var allocations = map[string]func(args []reflect.Value) float64{
	"strings.Repeat":                        product(1, 0, 1),
	"bytes.Repeat":                          product(1, 0, 1),
	"(*strings.Builder).Grow":               product(1, 1),
	"(*bytes.Buffer).Grow":                  product(1, 1),
	"bufio.NewReaderSize":                   product(1, 1),
	"bufio.NewWriterSize":                   product(1, 1),
	"math/rand.Perm":                        product(8, 0),
	"math/rand/v2.Perm":                     product(8, 0),
	"(*math/rand.Rand).Perm":                product(8, 1),
	"(*math/rand/v2.Rand).Perm":             product(8, 1),
	"gonum.org/v1/gonum/dsp/fourier.NewFFT": product(24, 0),
	matPath + ".NewDense":                   product(8, 0, 1),
	matPath + ".NewCDense":                  product(16, 0, 1),
	matPath + ".NewSymDense":                product(8, 0, 0),
	matPath + ".NewTriDense":                product(8, 0, 0),
	matPath + ".NewVecDense":                product(8, 0),
	matPath + ".NewDiagDense":               product(8, 0),
	"(*" + matPath + ".Dense).ReuseAs":      product(8, 1, 2),
	"(*" + matPath + ".Dense).Mul":          matrixProduct,
}

const matPath = "gonum.org/v1/gonum/mat"

// product multiplies a size by some arguments, each a count or something with a length.
func product(size float64, indices ...int) func([]reflect.Value) float64 {
	return func(args []reflect.Value) float64 {
		bytes := size
		for _, i := range indices {
			if args[i].CanInt() {
				bytes *= float64(args[i].Int())
			} else {
				bytes *= float64(args[i].Len())
			}
		}
		return bytes
	}
}

func matrixProduct(args []reflect.Value) float64 {
	a, b := args[1].Interface(), args[2].Interface()
	for _, m := range []any{a, b} {
		if _, boxed := unbox(m).(Box); boxed || m == nil {
			return 0 // the user's Dims may have effects
		}
	}
	rows, _ := a.(mat.Matrix).Dims()
	_, columns := b.(mat.Matrix).Dims()
	return 8 * float64(rows) * float64(columns)
}
