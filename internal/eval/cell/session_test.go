package cell_test

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"kalmanac/internal/eval/symbols"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata/sessions")

// TestSessions runs the cells of each file in one session. After a cell comes what it
// must print to stdout and stderr and the report that it must fail with, if any.
func TestSessions(t *testing.T) {
	paths, _ := filepath.Glob("testdata/sessions/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no sessions")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			want := txtar.Parse([]byte(strings.ReplaceAll(string(text), "\r\n", "\n")))
			got, n := &txtar.Archive{Comment: want.Comment}, newNotebook(t)
			record := func(name, text string) {
				if text != "" {
					got.Files = append(got.Files, txtar.File{Name: name, Data: []byte(text)})
				}
			}
			for _, section := range want.Files {
				if section.Name != "cell" {
					continue
				}
				failure := n.run(string(section.Data))
				record("cell", string(section.Data))
				record("stdout", n.stdout.take())
				record("stderr", n.stderr.take())
				if failure != nil {
					record(string(failure.Kind), strings.ReplaceAll(report(failure), strings.Join(symbols.Paths(), ", "), "(the packages)"))
				}
			}
			if *update {
				if err := os.WriteFile(path, txtar.Format(got), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if a, b := string(txtar.Format(got)), string(txtar.Format(want)); a != b {
				t.Error(firstDifference(a, b))
			}
		})
	}
}
