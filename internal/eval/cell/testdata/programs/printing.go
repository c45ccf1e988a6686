package main

import (
	"errors"
	"fmt"
	"math/big"
	"os"
	"strings"
	"text/tabwriter"
	"time"
)

type Level int

func (l Level) String() string { return [...]string{"low", "high"}[l] }

type (
	Name    string
	Bytes   []byte
	Celsius float64
	Set     map[Name]struct{}
	Op      func(int) int
	Stamp   time.Time
	Span    time.Duration
	Empty   struct{}
	Any     interface{}
)

type Inner struct {
	Shown  Level
	hidden Level
	When   time.Duration
	when   time.Duration
	Err    error
	Items  []any
}

type Outer struct {
	Inner
	Next  *Outer
	Table map[Level][]Celsius
	grid  [2][2]int8
	f     Op
	c     chan Name
	i     fmt.Stringer
}

type ByPointer struct{ n int }

func (p *ByPointer) String() string { return fmt.Sprint("ptr", p.n) }

type Custom struct{ x float64 }

func (c Custom) Format(s fmt.State, verb rune) {
	width, ok := s.Width()
	fmt.Fprintf(s, "<%c %d %t %t %v>", verb, width, ok, s.Flag('+'), c.x)
}

type Both struct{}

func (Both) Error() string    { return "error" }
func (Both) String() string   { return "string" }
func (Both) GoString() string { return "gostring" }

type Pair[K comparable, V any] struct {
	Key K
	Val V
}

type Embeds struct {
	time.Duration
	N int
}

func main() {
	o := Outer{Inner: Inner{1, 1, time.Second, time.Second, Both{}, []any{Level(0), nil, Name("n"), 1.5}}, Table: map[Level][]Celsius{1: {2.25}, 0: nil}}
	values := []any{
		o, &o.Inner, Level(1), Level(5), Name("hé"), Bytes("ab"), Bytes(nil), Celsius(1e21), Set{"b": {}, "a": {}}, Set(nil), Op(nil),
		Span(5), Empty{}, &Empty{}, ByPointer{1}, &ByPointer{2}, (*ByPointer)(nil), (*Outer)(nil), []ByPointer{{1}}, []*ByPointer{nil},
		Custom{2}, []Custom{{1}}, Both{}, Pair[Name, []Level]{"k", []Level{0, 1}}, Embeds{time.Minute, 1}, [2]Name{"x"}, &[]Level{0},
		struct {
			A int
			b Name `tag:"x"`
		}{1, "b"}, map[Pair[int, int]]bool{{2, 1}: true, {1, 2}: false}, map[string]any{"l": Level(1), "p": Pair[int, bool]{}}, []Any{1, Name("a")},
		Stamp(time.Time{}), []*big.Int{big.NewInt(5)}, struct{ B *big.Int }{big.NewInt(7)}, []error{Both{}, nil},
	}
	for _, v := range values {
		fmt.Printf("%v|%+[1]v|%#[1]v|%[1]T|%6[1]v|%-6[1]v|\n", v)
		fmt.Printf("%d|%[1]s|%[1]q|%[1]x|%.1[1]f|%[1]t\n", v)
	}
	fmt.Print(Name("a"), Name("b"), Level(0), Level(1), "c", 1, Celsius(2), "\n")
	fmt.Println(fmt.Sprint(Name("a"), 1, 2, Name("b")), fmt.Sprintln(Name("a"), Level(1)))
	format := "%*d|%-12T|%d%%\n"
	fmt.Printf(format, Level(4), 1, Name(""), Level(1), Name("extra"), nil, 2)
	fmt.Printf(format[:4], Level(4))
	fmt.Printf("%T %T %T %T\n", func(Name, ...Level) (a, b error) { return }, make(chan<- Name), new(interface {
		M()
		n()
	}), Pair[time.Month, Pair[int, Name]]{})
	fmt.Println(errors.Join(Both{}, fmt.Errorf("wrapped: %w", Both{})))

	var n Name
	var l Level
	var c Celsius
	fmt.Println(fmt.Sscan("abc 1 2.5", &n, &l, &c))
	fmt.Println(n, l, c, strings.Repeat(string(n), int(l)+1))
	w := tabwriter.NewWriter(os.Stdout, 0, 8, 2, ' ', 0)
	fmt.Fprintf(w, "%v\t%v\nlonger\t%T\n", l, c, c)
	w.Flush()
	os.Stdout.WriteString("direct\n")
	fmt.Println("end")
}
