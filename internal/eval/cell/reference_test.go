package cell_test

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"kalmanac/internal/testenv"
)

func TestReferenceCases(t *testing.T) {
	for _, file := range []string{"cells.json", "notebook.json"} {
		data, err := os.ReadFile(testenv.Shared(t, "reference/"+file))
		if err != nil {
			t.Fatal(err)
		}
		var cases []struct {
			Name, Stdout    string
			Cells, ErrorHas []string
			Fails           []int
		}
		if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
			t.Fatalf("%s: %d cases, %v", file, len(cases), err)
		}
		for _, c := range cases {
			t.Run(c.Name, func(t *testing.T) {
				n, reports := newNotebook(t), ""
				for i, source := range c.Cells {
					failure := n.run(source)
					if failure != nil {
						reports += report(failure)
					}
					if (failure != nil) != slices.Contains(c.Fails, i) {
						t.Fatalf("cell %d: failed = %t\n%s\n%s", i, failure != nil, source, reports)
					}
				}
				if got := n.stdout.take(); got != c.Stdout {
					t.Errorf("printed %q, want %q", got, c.Stdout)
				}
				for _, words := range c.ErrorHas {
					if !strings.Contains(strings.ToLower(reports), words) {
						t.Errorf("no %q in:\n%s", words, reports)
					}
				}
			})
		}
	}
}
