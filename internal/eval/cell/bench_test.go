package cell_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/traefik/yaegi/interp"

	"kalmanac/internal/eval/cell"
	"kalmanac/stdlib/ssm"
)

func timed(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func median(times []float64) float64 {
	slices.Sort(times)
	return times[len(times)/2]
}

// BenchmarkLongSession compares cells around the 1,000th with cells around the 10th.
// Each defines a type, a method, a function and a variable, and uses the cell before.
func BenchmarkLongSession(b *testing.B) {
	var early, late []float64
	for b.Loop() {
		n := newNotebook(b)
		n.must("v0 := 0.0")
		for i := 1; i < 1005; i++ {
			source := fmt.Sprintf("type T%d float64\nfunc (t T%[1]d) M() float64 { return float64(t) + 1 }\n"+
				"func f%[1]d() float64 { return T%[1]d(v%d).M() }\nv%[1]d := f%[1]d()\nv%[1]d", i, i-1)
			switch seconds := timed(func() { n.must(source) }); {
			case 5 <= i && i < 15:
				early = append(early, seconds)
			case 995 <= i:
				late = append(late, seconds)
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(early)*1000, "ms/cell10")
	b.ReportMetric(median(late)/median(early), "cell1000/cell10")
}

func BenchmarkTrivialCell(b *testing.B) {
	n := newNotebook(b)
	for b.Loop() {
		n.must("1 + 1")
	}
}

// BenchmarkAgainstYaegi runs the same code as a cell and on yaegi alone, by turns.
func BenchmarkAgainstYaegi(b *testing.B) {
	for _, c := range []struct{ name, declarations, statements string }{
		{"float loop", "func f() float64 { s := 0.0; for i := 0; i < 200000; i++ { s += float64(i) * 0.5 }; return s }", "_ = f()"},
		{"int loop", "func f() int { s := 0; for i := 0; i < 200000; i++ { s += i * i % 7 }; return s }", "_ = f()"},
		{"top-level loop", "var s int", "for i := 0; i < 200000; i++ { s += i * i % 7 }"},
		{"branching loop", "func f() (n int) { x := 0.3; for i := 0; i < 200000; i++ { x = 3.9 * x * (1 - x); if x > 0.5 { n++ } }; return }", "_ = f()"},
		{"slice loop", "func f(xs []float64) (s float64) { for i := 0; i < len(xs); i++ { s += xs[i] * xs[i] }; return }", "_ = f(make([]float64, 200000))"},
		{"matrix product", `func f(n int) float64 {
			a := make([][]float64, n)
			for i := range a { a[i] = make([]float64, n) }
			for i := 0; i < n; i++ { for j := 0; j < n; j++ { for k := 0; k < n; k++ { a[i][j] += a[i][k] * a[k][j] } } }
			return a[0][0] }`, "_ = f(40)"},
		{"calls", "func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }", "_ = fib(19)"},
	} {
		b.Run(c.name, func(b *testing.B) {
			n, alone := newNotebook(b), interp.New(interp.Options{})
			onYaegi := func(source string) {
				if _, err := alone.Eval(source); err != nil {
					b.Fatal(err)
				}
			}
			n.must(c.declarations)
			onYaegi(c.declarations)
			var ours, theirs []float64
			for b.Loop() {
				ours = append(ours, timed(func() { n.must(c.statements) }))
				theirs = append(theirs, timed(func() { onYaegi(c.statements) }))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(slices.Min(ours)*1000, "ms")
			b.ReportMetric(slices.Min(ours)/slices.Min(theirs), "x-yaegi")
		})
	}
}

// BenchmarkClosureCall is what the library pays to call a component's closure.
func BenchmarkClosureCall(b *testing.B) {
	for name, entry := range map[string]string{"literals": "p[0]", "arithmetic": "p[0]*math.Cos(p[1]) + 1"} {
		b.Run(name, func(b *testing.B) {
			result, err := cell.NewSession(cell.Config{}).Run(context.Background(), "cell", `
func(p []float64) ssm.Matrices { return ssm.Matrices{F: [][]float64{{`+entry+`}}, Q: [][]float64{{p[1]}}, H: []float64{1}} }`)
			if err != nil {
				b.Fatal(err)
			}
			matrices, p := result.Go.(func([]float64) ssm.Matrices), []float64{0.5, 2}
			b.ReportAllocs()
			for b.Loop() {
				matrices(p)
			}
		})
	}
}
