package calendar

import (
	"math/rand/v2"
	"testing"
	"time"
)

// Reading dates from files is tested through series.Read.

func TestEveryLabelLeadsBackToItsPosition(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, named := range namedSteps {
		for range 200 {
			step := named.step
			if named.noun != "" {
				step.Count *= 1 + r.Int64N(5)
			}
			if parsed, err := ParseStep(step.String()); parsed != step {
				t.Fatalf("%q is parsed as %v, %v", step, parsed, err)
			}
			c, i := New(time.Unix(r.Int64N(4e9)-2e9, 0).UTC(), step), r.IntN(200)-100
			stamp, ok := Parse(c.Label(i))
			if first, last := c.Span(stamp); !ok || first != i || last != i {
				t.Fatalf("%s, %s: position %d came back as %d to %d", step, c.Label(i), i, first, last)
			}
		}
	}
}

func TestWeekdaysSkipWeekends(t *testing.T) {
	day := time.Date(1969, 12, 1, 0, 0, 0, 0, time.UTC)
	c := New(day, Step{Weekday, 1})
	for i := 0; i < 60; day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			if c.Date(i) != day {
				t.Fatalf("position %d is %v, want %v", i, c.Date(i), day)
			}
			i++
		}
	}
}

func TestSpreadsheetDayNumbers(t *testing.T) {
	for days, want := range map[float64]string{1: "1900-01-01 00:00:00", 61: "1900-03-01 00:00:00", 43831.75: "2020-01-01 18:00:00"} {
		if got := FromSerial(days, false).Format(time.DateTime); got != want {
			t.Errorf("%v is %s, want %s", days, got, want)
		}
	}
}
