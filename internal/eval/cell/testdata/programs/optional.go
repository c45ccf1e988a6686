package main

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log/slog"
	"net/url"
	"os"
	"strings"

	"gonum.org/v1/gonum/optimize"
)

type Slow struct{ Seconds int }

func (Slow) Error() string     { return "slow" }
func (Slow) String() string    { return "a stringer" }
func (s Slow) Timeout() bool   { return s.Seconds > 1 }
func (s Slow) Temporary() bool { return true }

type Plain struct{}

func (Plain) Error() string { return "plain" }

type Secret struct{ Text string }

func (Secret) LogValue() slog.Value { return slog.StringValue("hidden") }

type Level int

func (Level) MarshalText() ([]byte, error) { return []byte("high"), nil }

type Switch struct{ on bool }

func (s *Switch) String() string        { return "" }
func (s *Switch) Set(text string) error { s.on = text == "true"; return nil }
func (s *Switch) IsBoolFlag() bool      { return true }

// Once is an optimizer that looks at its start and stops.
type Once struct{}

func (Once) Init(dim, tasks int) int                                 { return 1 }
func (Once) Uses(has optimize.Available) (optimize.Available, error) { return has, nil }
func (Once) Status() (optimize.Status, error)                        { return optimize.Success, nil }

func (Once) Run(operations chan<- optimize.Task, results <-chan optimize.Task, tasks []optimize.Task) {
	task := tasks[0]
	for _, op := range []optimize.Operation{optimize.FuncEvaluation, optimize.MajorIteration, optimize.MethodDone} {
		task.Op = op
		operations <- task
		task = <-results
	}
	for range results {
	}
	close(operations)
}

func withoutTime(_ []string, a slog.Attr) slog.Attr {
	if a.Key == slog.TimeKey {
		return slog.Attr{}
	}
	return a
}

func main() {
	fmt.Println(os.IsTimeout(Slow{2}), os.IsTimeout(Slow{0}), os.IsTimeout(Plain{}), (&url.Error{Err: Slow{}}).Temporary())
	var stringer fmt.Stringer
	var formatter fmt.Formatter
	var timer interface{ Timeout() bool }
	var path *fs.PathError
	wrapped := fmt.Errorf("%w", &fs.PathError{Err: Slow{2}})
	fmt.Println(errors.As(wrapped, &stringer), stringer.String(), errors.As(wrapped, &formatter), errors.As(Plain{}, &timer))
	fmt.Println(errors.As(wrapped, &path), path.Timeout(), errors.Is(wrapped, Slow{2}), errors.Is(wrapped, Slow{3}), errors.Is(nil, nil))

	options := &slog.HandlerOptions{ReplaceAttr: withoutTime}
	for _, handler := range []slog.Handler{slog.NewTextHandler(os.Stdout, options), slog.NewJSONHandler(os.Stdout, options)} {
		slog.New(handler).With("secret", Secret{"x"}).Info("hello", "level", Level(1), slog.Any("err", Slow{}), "plain", struct{ N int }{1})
	}

	var verbose Switch
	flags := flag.NewFlagSet("set", flag.ContinueOnError)
	flags.SetOutput(os.Stdout)
	flags.Var(&verbose, "v", "say more")
	fmt.Println(flags.Parse(strings.Fields("-v rest")), verbose.on, flags.Args(), flags.Lookup("v").Value == flag.Value(&verbose))
	flags.PrintDefaults()

	result, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { return 2 * x[0] }}, []float64{3}, nil, Once{})
	fmt.Println(result.F, result.Status, err)

	func() {
		defer func() { _, isError := recover().(error); fmt.Println(isError) }()
		for range func(yield func() bool) { yield(); yield() } {
			break
		}
	}()
}
