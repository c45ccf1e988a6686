package tests

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"kalmanac/internal/testenv"
)

const quickstart = "01-quickstart.ipynb"

func glob(t testing.TB, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), filepath.FromSlash(pattern)))
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing matches %s: %v", pattern, err)
	}
	return paths
}

var goBlock = regexp.MustCompile("(?ms)^[ \t]*```go[ \t]*\n(.*?)^[ \t]*```")

// The blocks of one page run in order, in one workspace and an empty folder.
func TestExamplesInTheManual(t *testing.T) {
	for _, page := range glob(t, "docs/*.md") {
		t.Run(filepath.Base(page), func(t *testing.T) { runExamples(t, page) })
	}
	t.Run("README.md", func(t *testing.T) { runExamples(t, glob(t, "README.md")[0]) })
}

func runExamples(t *testing.T, page string) {
	t.Parallel()
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	var cells []string
	for _, block := range goBlock.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r\n", "\n"), -1) {
		cells = append(cells, block[1])
	}
	newUser(t).script(cells).succeeds()
}

func TestQuickstartNeedsNothingButTheProgram(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.env = append(u.env, "PATH=")
	contains(t, u.kalmanac("run", glob(t, "notebooks/"+quickstart)[0]).succeeds().stdout, "GIC")
}

func TestNotebooksUnderNbclient(t *testing.T) {
	for _, path := range glob(t, "notebooks/*.ipynb") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			newUser(t).python([]string{"nbclient"}, "test_notebook.py", path).succeeds()
		})
	}
}

func TestThePapersNotebookOnThePapersSeries(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	path := glob(t, "notebooks/*paper*.ipynb")[0]
	without := u.kalmanac("run", path).succeeds().stdout
	contains(t, without, "KALMANAC_WHARD")
	u.env = append(u.env, "KALMANAC_WHARD="+testenv.Shared(t, "data/whard.csv"))
	if u.kalmanac("run", path).succeeds().stdout == without {
		t.Error("the notebook ignores KALMANAC_WHARD")
	}
}
