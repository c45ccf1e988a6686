package media

import (
	"context"
	"errors"
	"image"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

type picture struct{ err error }

func (picture) String() string             { return "a picture" }
func (p picture) Err() error               { return p.err }
func (picture) PNG() ([]byte, error)       { return []byte("png"), nil }
func (picture) SVG() ([]byte, error)       { return []byte("svg"), nil }
func (picture) Text(columns, _ int) string { return strings.Repeat("#", columns) }

type formula struct{ latex string }

func (*formula) String() string  { return "f" }
func (f *formula) LaTeX() string { return f.latex }

func TestFormsOfValues(t *testing.T) {
	rich := Style{Rich: true}
	for name, c := range map[string]struct {
		value any
		style Style
		want  Bundle
	}{
		"number":            {1.5, rich, Bundle{Text: "1.5"}},
		"nil":               {nil, rich, Bundle{Text: "<nil>"}},
		"nil matrix":        {(*mat.Dense)(nil), rich, Bundle{Text: "<nil>"}},
		"struct":            {struct{ A, B int }{1, 2}, rich, Bundle{Text: "{1 2}"}},
		"picture in a pipe": {picture{}, Style{}, Bundle{Text: "a picture"}},
		"picture drawn":     {picture{}, Style{Columns: 3, Rows: 1}, Bundle{Text: "###"}},
		"picture":           {picture{}, rich, Bundle{Text: "a picture", PNG: []byte("png")}},
		"bare mathematics":  {formula{`\begin{pmatrix}`}, rich, Bundle{Text: "f", LaTeX: `$$\begin{pmatrix}$$`}},
		"LaTeX table":       {&formula{"% t\n\\begin{tabular}"}, rich, Bundle{Text: "f", LaTeX: "% t\n\\begin{tabular}"}},
		"long slice":        {make([]int, 1001), rich, Bundle{Text: "[0 0 0 0 0 0 0 0 0 0 ... 0 0 0 0 0 0 0 0 0 0] (1001 elements)"}},
		"matrix":            {*mat.NewDense(2, 2, []float64{1, -0.5, 10, 2}), Style{}, Bundle{Text: "2 × 2 matrix\n    0     1\n0   1  -0.5\n1  10   2.0"}},
		"empty matrix":      {mat.Dense{}, Style{}, Bundle{Text: "0 × 0 matrix"}},
	} {
		if got, err := Of(c.value, c.style); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v, want %+v", name, got, err, c.want)
		}
	}
}

func TestOnlyAKeptMistakeIsAnError(t *testing.T) {
	mistake := errors.New("log of 0")
	if _, err := Of(picture{mistake}, Style{}); err != mistake {
		t.Errorf("got %v, want the picture's mistake", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Of(ctx, Style{}); err != nil {
		t.Errorf("a cancelled context gave %v", err)
	}
}

func TestAValueThatContainsItselfIsRefused(t *testing.T) {
	m, s := map[string]any{}, []any{nil}
	m["self"], s[0] = m, s
	for i, value := range []any{m, s, &struct{ m map[string]any }{m}} {
		if _, err := Of(value, Style{}); err == nil {
			t.Errorf("value %d is shown", i)
		}
	}
}

func TestALargeMatrixIsCutInTheMiddleBothWays(t *testing.T) {
	m := mat.NewDense(100, 50, nil)
	m.Apply(func(i, j int, _ float64) float64 { return float64(100*i + j) }, m)
	b, _ := Of(m.T(), Style{Rich: true})
	lines := strings.Split(b.Text, "\n")
	want := "49 49 149 249 349 449 549 649 749 ... 9249 9349 9449 9549 9649 9749 9849 9949"
	if got := strings.Join(strings.Fields(lines[len(lines)-1]), " "); got != want || len(lines) != 3+maxMatrixRows {
		t.Errorf("%d lines, the last %q, want %q", len(lines), got, want)
	}
	if !strings.Contains(b.HTML, ">9949</td>") {
		t.Errorf("the HTML lacks the last entry: %s", b.HTML)
	}
}

func TestImagesAreKnownByTheirContent(t *testing.T) {
	drawn, err := Of(image.NewGray(image.Rect(0, 0, 3, 2)), Style{Rich: true})
	if err != nil {
		t.Fatal(err)
	}
	for content, mime := range map[string]string{
		string(drawn.PNG):  "image/png",
		"\xff\xd8\xff\xe0": "image/jpeg",
		"<?xml version=\"1.0\"?>\n<!-- c -->\n<svg></svg>": "image/svg+xml",
	} {
		if b, err := Image([]byte(content)); err != nil || b.Data()[mime] == "" {
			t.Errorf("%q is not taken for %s: %v", content, mime, err)
		}
	}
	if _, err := Image([]byte("<html><svg>")); err == nil {
		t.Error("HTML is taken for an image")
	}
}

func TestAFinePNGIsShownAtItsTrueSize(t *testing.T) {
	png := pngSignature + "\x00\x00\x00\x04IHDR\x00\x00\x04\xb0crc!" + "\x00\x00\x00\x09pHYs\x00\x00\x16\x25\x00\x00\x16\x25\x01crc!"
	if got := (Bundle{PNG: []byte(png)}).Metadata()["image/png"].Width; got != 800 {
		t.Errorf("1200 dots at 144 an inch are %d wide, want 800", got)
	}
	for n := range len(png) {
		if got := (Bundle{PNG: []byte(png[:n])}).Metadata(); len(got) > 0 {
			t.Errorf("the first %d bytes give %v", n, got)
		}
	}
}

func TestATableIsFoldedInANarrowTerminal(t *testing.T) {
	b, err := Of(mat.NewDense(1, 3, []float64{1000, 2000, 3000}), Style{LineLength: 13})
	if want := "1 × 3 matrix\n      0     1\n0  1000  2000\n\n      2\n0  3000"; err != nil || b.Text != want {
		t.Errorf("got %q, %v, want %q", b.Text, err, want)
	}
}
