package cell_test

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestAnalyzeKnowsWhatIsInScopeAndChangesNothing(t *testing.T) {
	n := newNotebook(t)
	n.must("// Rate is per year.\nvar rate = 0.5\ntype T int")
	source := "rate := \"text\"\n// Half halves.\nfunc Half(x float64) float64 { return /*A*/x }\nfunc (T) M() {}\nfor i := range 3 { _ = /*B*/i }\nlater := 1"
	a := n.Analyze(source)
	for mark, c := range map[string]struct{ in, out []string }{
		"/*A*/": {[]string{"x", "Half", "later", "ssm", "len", "T"}, []string{"i"}},
		"/*B*/": {[]string{"i", "rate", "Half"}, []string{"x", "later"}},
	} {
		names := a.Names(strings.Index(source, mark))
		for _, name := range slices.Concat(c.in, c.out) {
			if slices.Contains(names, name) != slices.Contains(c.in, name) {
				t.Errorf("at %s: wrong about %s", mark, name)
			}
		}
	}
	end := len(source)
	if got := a.Lookup("rate", end).Type().String(); got != "string" {
		t.Errorf("at the end rate is a %s", got)
	}
	if got := a.Doc(a.Lookup("Half", end)); got != "Half halves." {
		t.Errorf("the doc of Half is %q", got)
	}
	if list := n.Definitions(); len(list) != 2 || list[1].Doc != "Rate is per year." || list[1].Object.Type().String() != "float64" {
		t.Errorf("the session has %v", list)
	}
	if n.run("T(0).M()") == nil {
		t.Error("the method stayed")
	}
}

// FuzzRun checks that no text gets past the front end by a panic, whether it is run or analysed.
func FuzzRun(f *testing.F) {
	for _, seed := range []string{
		"x := 1\nfunc f() int { return x }\nf()", "type T struct{ a int }\nfunc (t *T) M() {}\nT{1}", "import \"os\"\nvar a, b = b, 1",
		"l: for range 2 { defer print(); continue l }", "func (", "var x, x = 1, 2", "switch v := any(1).(type) { case int: v++ }", "x.(", "\x00",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if strings.Contains(source, "os.") || strings.Contains(source, "import") && !strings.Contains(source, "import \"os\"\n") {
			t.Skip("it could reach outside the process")
		}
		n := newNotebook(t)
		n.Analyze(source).Names(len(source) / 2)
		for range 2 {
			if failure := n.runFor(50*time.Millisecond, source); failure != nil && !strings.Contains(source, "·") {
				if text := report(failure); strings.Contains(text, "·") || strings.Contains(text, "defeats the checker") ||
					strings.Contains(text, "in a simpler way") || strings.Contains(text, "CFG") || strings.Contains(text, "internal error") {
					t.Error(text)
				}
			}
		}
	})
}
