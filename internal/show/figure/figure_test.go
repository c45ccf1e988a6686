package figure

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"kalmanac/internal/files/calendar"
)

func labels(s scale, length float64) string {
	var texts []string
	for _, t := range s.ticks(length, func(string) float64 { return 1 }) {
		texts = append(texts, s.typeset(t.label))
	}
	return strings.ReplaceAll(strings.Join(texts, "|"), raised, "^")
}

func TestTicks(t *testing.T) {
	at := func(date string) float64 {
		day, _ := time.Parse(time.DateOnly, date)
		return float64(day.Unix())
	}
	every := func(unit calendar.Unit, n int64) Axis { return Axis{Dates: calendar.Step{Unit: unit, Count: n}} }
	for want, s := range map[string]scale{
		"−0.2|0.0|0.2|0.4":                 {Axis{}, -0.25, 0.45},
		"1|2":                              {Axis{Whole: true}, 0.9, 2.1},
		"0|2×10^−6|4×10^−6|6×10^−6":        {Axis{}, 0, 7e-6},
		"100000001|100000002|100000003":    {Axis{}, 1e8 + 0.1, 1e8 + 3.5},
		"10^−8|10^−6|10^−4|10^−2":          {Axis{Log: true}, -8.2, -1.5},
		"1880|1900|1920|1940":              {every(calendar.Month, 12), at("1871-01-01"), at("1950-01-01")},
		"2020Q1|2020Q2|2020Q3":             {every(calendar.Month, 3), at("2019-12-20"), at("2020-07-20")},
		"Jan 2020|Feb 2020|Mar 2020":       {every(calendar.Day, 1), at("2019-12-20"), at("2020-03-20")},
		"2020-01-06|2020-01-13|2020-01-20": {every(calendar.Weekday, 1), at("2020-01-02"), at("2020-01-24")},
	} {
		if got := labels(s, 4.5); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTheBuiltInFontHasWhatAxesNeed(t *testing.T) {
	for _, r := range "−×…λ" {
		if g, _ := regularFont().GlyphIndex(nil, r); g == 0 {
			t.Errorf("no glyph for %c", r)
		}
	}
}

func TestThinningKeepsPeaksAndGaps(t *testing.T) {
	const n, columns = 1_000_000, 500
	r := rand.New(rand.NewPCG(1, 1))
	xs, ys := make([]float64, n), make([]float64, n)
	for i := range xs {
		xs[i], ys[i] = float64(i), 0.4+0.2*r.Float64()
		if i > 600_000 && i < 610_000 || i%7 == 0 {
			ys[i] = math.NaN()
		}
	}
	ys[123_457], ys[123_458] = 1, 0
	pieces := strokes(xs, ys, scale{hi: n}, scale{hi: 1}, columns)
	if len(pieces) != 2 || len(pieces[0])+len(pieces[1]) > 4*columns {
		t.Fatalf("%d pieces, the first of %d points", len(pieces), len(pieces[0]))
	}
	if !slices.Contains(pieces[0], point{0.123457, 1}) || !slices.Contains(pieces[0], point{0.123458, 0}) {
		t.Error("a peak is lost")
	}
}

func TestALineIsCutAtTheBottom(t *testing.T) {
	got := aboveBottom([]point{{0, -1}, {1, 1}, {2, -1}, {3, -1}, {4, 1}})
	want := [][]point{{{0.5, 0}, {1, 1}, {1.5, 0}}, {{3.5, 0}, {4, 1}}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v", got)
	}
}

func TestAContourOfAParaboloidEnclosesACircle(t *testing.T) {
	var l Layer
	for i := range 81 {
		l.X = append(l.X, float64(i-40)/10)
	}
	l.Y = l.X
	for _, x := range l.X {
		var row []float64
		for _, y := range l.Y {
			row = append(row, -x*x-y*y)
		}
		l.Z = append(l.Z, row)
	}
	unit, area := scale{hi: 1}, 0.0
	for _, polygon := range newRelief(l).region(-3, unit, unit) {
		for i, a := range polygon {
			b := polygon[(i+1)%len(polygon)]
			area += (a.x*b.y - b.x*a.y) / 2
		}
	}
	if math.Abs(area/(3*math.Pi)-1) > 0.002 {
		t.Errorf("the area is %g, want 3π", area)
	}
}
