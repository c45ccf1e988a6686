package workspace

import "testing"

func TestCheck(t *testing.T) {
	for want, sources := range map[State][]string{
		Complete: {
			"", "// c", "x", "x := 1 // c", "undefined + 1", "import \"os\"; func f() {}; f()", "func() {}()", "func (p P) f() {\n}\np.f()",
			"for i := 0; i < 3; i++ {\n}", "s := `{\n`", "?ssm.Fit", "ssm.Fit?", "%who", "%load a b.go", "%time f()", "package main\nfunc main() {}",
		},
		Incomplete: {"f(", "x :=", "a.\n", "f(a,\n\n", "`a", "/* a", "if x {\n} else", "outer:", "%time", "%%time\nfor {", "package main\nimport \"fmt\""},
		Invalid:    {")", "f(]", "\"a", "x := 1 2", "if x", "func f() { import \"os\" }", "a $ b"},
	} {
		for _, source := range sources {
			if got, _ := Check(source); got != want {
				t.Errorf("%q is %s, want %s", source, got, want)
			}
		}
	}
	if _, indent := Check("for {\n\tf(g(T{"); indent != IndentStep+IndentStep {
		t.Errorf("the indent is %q, want two steps", indent)
	}
}
