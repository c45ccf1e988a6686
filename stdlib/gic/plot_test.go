package gic

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kalmanac/stdlib/series"
)

func threeRows() *Comparison {
	return &Comparison{Rows: []Row{
		{Criterion: Criterion{Model: "=Step(1983-02)", GIC: -400.0 / 3, Sound: true}, Converged: true},
		{Criterion: Criterion{Model: "Step(1974-01) + mean", GIC: -120.125}},
		{Criterion: Criterion{Model: "Pulse(1974-01) + mean", GIC: math.NaN()}, Err: errors.New("no maximum, 2 tries")},
	}}
}

func TestAComparisonsPictureKeepsItsWarnings(t *testing.T) {
	text := threeRows().Plot().Text(120, 20)
	for _, want := range []string{"=Step(1983-02) ┤ -133.33", "NOT CONVERGED: Step(1974-01) + mean ┤███", "Pulse(1974-01) + mean ┤ no GIC"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if (*Comparison)(nil).Plot().Err() == nil {
		t.Error("no comparison gives a picture")
	}
}

func TestAComparisonIsReadBackExactly(t *testing.T) {
	c, path := threeRows(), filepath.Join(t.TempDir(), "gic.csv")
	if err := c.WriteCSV(path); err != nil {
		t.Fatal(err)
	}
	back, err := series.Read(path, series.Column("GIC"))
	if v := back.Values(); err != nil || len(v) != 3 || v[0] != c.Rows[0].GIC || v[1] != c.Rows[1].GIC || !math.IsNaN(v[2]) {
		t.Errorf("read %v, %v", v, err)
	}
	if text, _ := os.ReadFile(path); !strings.Contains(string(text), "\n'=Step") || !strings.Contains(string(text), "NOT CONVERGED") {
		t.Errorf("wrote %s", text)
	}
}

func TestATuningsPictureLeavesOutWhatIsUnsound(t *testing.T) {
	row := func(gic float64, sound bool) Row {
		return Row{Criterion: Criterion{GIC: gic, Sound: sound}, Converged: true}
	}
	tuning := &Tuning{Weight: 1, Weights: []float64{0, 0.1, 1, 10, 100}, Rows: []Row{row(14, true), row(13, true), row(10, true), row(12, true), row(-900, false)}}
	text := tuning.Plot().Text(80, 20)
	if !strings.Contains(text, "chosen, no penalty") || !strings.Contains(text, "14 ┤") || strings.Contains(text, "-") {
		t.Error(text)
	}
}
