package main

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"sort"
	"sync/atomic"
	"time"
)

type Celsius float64

func (c Celsius) String() string { return "warm" }

type Failure struct{ code int }

func (Failure) Error() string { return "failed" }

type Syntax struct{ N int }

func (Syntax) GoString() string { return "syntax" }

type (
	Count int
	Name  string
	Flag  bool
	Wave  complex64
	Octet byte
	Blob  []byte
	base  struct {
		Wait time.Duration
		Heat Celsius
		cold Celsius
	}
	heats  []Celsius
	Record struct {
		base
		heats
		named base
	}
	Nils struct {
		P *int
		F func()
		C chan int
		M map[Name]int
		S []Name
		E error
		A any
	}
	Sorter []int
)

func (Sorter) Len() int           { return 0 }
func (Sorter) Less(i, j int) bool { return false }
func (Sorter) Swap(i, j int)      {}

func values() []any {
	var stored atomic.Value
	stored.Store(Record{})
	return []any{
		Celsius(1.5), Failure{1}, Syntax{2}, Count(65), Name("né"), Flag(true), Wave(1i), Blob("ab"), Blob(nil), []Octet{1}, [1]Octet{2},
		Record{base{1, 2, 3}, heats{4}, base{5, 6, 7}}, Nils{}, (*Nils)(nil), (*Failure)(nil), struct{}{}, [0]Count{},
		struct{ B, b []byte }{[]byte("a"), []byte("b")}, struct{ N big.Word }{3},
		[]any{nil, Count(1), []byte("x"), time.Second, 1.5, "s"}, []error{Failure{3}, io.EOF}[:1], stored,
		map[string]any{"a": nil, "b": []byte("x"), "c": time.Second, "d": Celsius(1)}, map[int]float64{2: 1, 1: 2}, map[string][]int(nil),
		[]map[time.Month]bool{{2: true}}, map[Name][]Celsius{"k": {1}},
	}
}

func printAll() {
	for _, x := range values() {
		for _, format := range []string{
			"%v", "%+v", "%#v", "%T", "%6v", "%-6v", "%06v", "%.1v", "% v", "%+6v", "%#6v", "%d", "%+4d", "%s", "%8.2s", "%q", "%#q", "%+q",
			"%x", "%# X", "%6.2f", "%g", "%t", "%c", "%U", "%o", "%w", "%z", "%12T", "", "%[2]v",
		} {
			fmt.Printf(format+"\n", x)
		}
		fmt.Print(x, x, "\n")
	}
	for _, x := range []any{fmt.Errorf("in %w", Failure{4}), errors.Join(Failure{5}), sort.Reverse(Sorter{6})} {
		fmt.Printf("%v %+[1]v %#[1]v %[1]d %[1]T\n", x)
	}
	inner := fmt.Errorf("%w", Failure{7})
	outer := fmt.Errorf("%[1]w %[1]v %[2]w %[3]p", inner, Count(8), Syntax{9})
	fmt.Println(outer, errors.Is(outer, inner))
}

func main() {
	printAll()
	done := make(chan struct{})
	go func() { printAll(); close(done) }() // maps are printed in another way while a goroutine is running
	<-done
}
