package cell_test

import (
	"fmt"
	"strings"
	"testing"

	"kalmanac/internal/cell"
)

func TestWhatIsPastALimitFailsOnlyTheCell(t *testing.T) {
	n := newNotebook(t)
	n.must(`import ("encoding/json"; "slices"; "strings"); kept, size := 7, 1 << 42`)
	for _, c := range []struct {
		name, source string
		kind         cell.Kind
		words        string
	}{
		{"size", "// " + strings.Repeat("x", 1<<20), cell.CompileError, "not supported"},
		{"brackets", strings.Repeat("(", 5000) + "1" + strings.Repeat(")", 5000), cell.CompileError, "nesting more than 200"},
		{"chain", "kept" + strings.Repeat("+kept", 20_000), cell.CompileError, "more than 10000 operations"},
		{"prefixes", strings.Repeat("!", 500_000) + "true", cell.CompileError, "not supported"},
		{"doubling string", doubling(`const c0 = "xx"`, "const c# = c@ + c@") + "c60", cell.CompileError, "not supported"},
		{"doubling struct", doubling("type T0 [8]byte", "type T# struct{ a, b T@ }") + "var t T60", cell.CompileError, "not supported"},
		{"array", "p := new([1 << 42]float64)", cell.CompileError, "out of memory"},
		{"constant make", "make([]float64, 1<<42)", cell.Panic, "out of memory"},
		{"make", "make([]float64, size)", cell.Panic, "out of memory"},
		{"channel", "make(chan int, size)", cell.Panic, "out of memory"},
		{"matrix", "mat.NewDense(1<<21, 1<<21, nil)", cell.Panic, "out of memory"},
		{"product", "var m mat.Dense; v := mat.NewVecDense(1<<20, nil); m.Mul(v, v.T())", cell.Panic, "out of memory"},
		{"repeat", `strings.Repeat("x", size)`, cell.Panic, "out of memory"},
		{"grow", `slices.Grow([]int{}, size)`, cell.Panic, "out of memory"},
		{"String calling itself", "type S struct{}\nfunc (s S) String() string { return fmt.Sprint(s) }\nfmt.Println(S{})", cell.Panic, "stack overflow"},
		{"printing a cycle", "loop := []any{nil}; loop[0] = loop; fmt.Println(loop)", cell.Panic, "contains itself"},
		{"encoding a cycle", "type N struct{ Next *N }; n := &N{}; n.Next = n; json.Marshal(n)", cell.UnreadError, "cycle"},
	} {
		t.Run(c.name, func(t *testing.T) {
			failure := n.run(c.source)
			if failure == nil || failure.Kind != c.kind || !strings.Contains(failure.Message, c.words) {
				t.Errorf("got %.300v, want a %s with %q", failure, c.kind, c.words)
			}
			if got := n.must("kept"); got != "7\n" {
				t.Errorf("afterwards printed %.300q", got)
			}
		})
	}
}

// doubling returns 60 declarations after a first, with # for each one's number and @ for the one before.
func doubling(first, next string) string {
	text := first + "\n"
	for i := range 60 {
		text += strings.NewReplacer("#", fmt.Sprint(i+1), "@", fmt.Sprint(i)).Replace(next) + "\n"
	}
	return text
}

func TestDeepRecursionThatEndsIsAllowed(t *testing.T) {
	source := "func depth(n int) int { if n == 0 { return 0 }; return 1 + depth(n-1) }\ndepth(20_000)"
	if got := newNotebook(t).must(source); got != "20000\n" {
		t.Errorf("printed %q", got)
	}
}

func TestARaceLosesUpdatesButNotTheSession(t *testing.T) {
	got := newNotebook(t).must(`
import ("slices"; "sync")
var list []string
var last any
var wg sync.WaitGroup
for w := range 4 {
	wg.Go(func() {
		for i := range 5000 {
			if last = any(w); i%2 == 0 { last = list }
			if seen, ok := last.([]string); ok && len(seen) > 0 && seen[len(seen)-1] != "x" { panic("torn") }
			if list = append(slices.Clip(list), "x"); i%50 == 0 { list = nil }
		}
	})
}
wg.Wait()
"done"`)
	if got != "done\n" {
		t.Errorf("printed %q", got)
	}
}

func TestADeadlockFailsTheCell(t *testing.T) {
	t.Parallel() // it only waits
	failure := newNotebook(t).run("c := make(chan int)\ngo func() { <-c; <-c }()\nc <- 1\n<-make(chan int)")
	if failure == nil || !strings.Contains(report(failure), "deadlock") || !strings.Contains(report(failure), "cell 1:4:") {
		t.Errorf("got %v", failure)
	}
}
