package series

import (
	"math"
	"strings"
	"testing"
	"time"
)

func wantMistake(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func TestASeriesNeverChanges(t *testing.T) {
	values := []float64{1, 2}
	s := Of(values)
	values[0], s.Values()[1] = 7, 7
	s.Log().Named("other").WithDates("2020", Yearly)
	if brief(s) != "[1 2]" || s.Name() != "" {
		t.Errorf("it became %s", s)
	}
}

func TestTheFirstMistakeIsKept(t *testing.T) {
	s := Of([]float64{1, 0, -1}).Named("x").WithDates("2020Q1", Quarterly).Log().Diff(9).Between("a", "b")
	wantMistake(t, s.Err(), `series "x": cannot take the log of 0 at 2020Q2`)
	if !strings.Contains(s.String(), "log of 0") {
		t.Errorf("it shows as %s", s)
	}
	_, err := Nile().Offset(s)
	wantMistake(t, err, "log of 0")
	wantMistake(t, s.WriteCSV(file(t, "")), "log of 0")
	wantMistake(t, Of([]float64{1, math.Inf(-1)}).Err(), "position 2")
	wantMistake(t, Of([]float64{-1e308, 1e308}).Diff(1).Err(), "infinite")
	wantMistake(t, Seatbelts("rear").Err(), `"petrol"`)
	wantMistake(t, Nile().Slice(5, 101).Err(), "Slice(5, 101)")
	wantMistake(t, Nile().Between("1980", "").Err(), "1871 to 1970")
	wantMistake(t, Nile().WithDates("1/2/2020", Daily).Err(), "2020-02-01 or 2020-01-02")
	wantMistake(t, Nile().WithDates("2020", "often").Err(), "not a frequency")
	if err := Of([]float64{math.NaN(), 1}).Log10().Err(); err != nil {
		t.Errorf("the log of a missing value: %v", err)
	}
}

func TestEmbeddedSeries(t *testing.T) {
	for _, c := range []struct {
		s    Series
		last string
		sum  float64
	}{{Nile(), "1970", 91935}, {Airline(), "1960-12", 40363}, {Seatbelts("drivers"), "1984-12", 320699}, {Seatbelts("law"), "1984-12", 23}} {
		sum := 0.0
		for _, v := range c.s.Values() {
			sum += v
		}
		if last := c.s.Label(c.s.Len() - 1); last != c.last || sum != c.sum {
			t.Errorf("%s ends in %s and sums to %g", c.s.Name(), last, sum)
		}
	}
}

func TestCuttingAndDifferencing(t *testing.T) {
	days := Of([]float64{1, 2, 4, 8}).WithDates("2020-01-30", Weekdays)
	for _, c := range []struct {
		s    Series
		want string
	}{
		{Airline().Between("1960Q4", "2000"), "monthly 1960-10 [461 390 432]"},
		{Airline().Between("", "Feb 1949"), "monthly 1949-01 [112 118]"},
		{Airline().Diff(12).Slice(0, 2), "monthly 1950-01 [3 8]"},
		{Airline().Slice(0, 1).WithValues(-1, []float64{5}), "monthly 1948-12 [5]"},
		{days.Between("2020-02", ""), "weekdays 2020-02-03 [4 8]"},
		{days.Between("", "2020-02-02"), "weekdays 2020-01-30 [1 2]"},
		{days.Diff(1), "weekdays 2020-01-31 [1 2 4]"},
		{days.WithDates("2020-02", Weekdays), "weekdays 2020-02-03 [1 2 4 8]"},
		{Of([]float64{5, 6, 7}).Between("2", "3"), "[6 7]"},
	} {
		if brief(c.s) != c.want || c.s.Err() != nil {
			t.Errorf("got %s (%v), want %s", brief(c.s), c.s.Err(), c.want)
		}
	}
}

func TestPositionsAndDates(t *testing.T) {
	y := Airline()
	for date, want := range map[string]int{"1949": 0, "1948-12": -1, "15.03.1950": 14, "Jan 1961": 144, "1950Q2": 15, "3/3/1949": 2} {
		if got, err := y.Index(date); got != want || err != nil {
			t.Errorf("Index(%q) = %d, %v, want %d", date, got, err, want)
		}
	}
	if got := y.Date(-13); got != time.Date(1947, 12, 1, 0, 0, 0, 0, time.UTC) {
		t.Errorf("Date(-13) = %v", got)
	}
	_, err := y.Index("1/2/1950")
	wantMistake(t, err, "day or its month")
	weeks := y.WithDates("2020-01-06", Weekly)
	_, err = weeks.Index("2020-01-08")
	wantMistake(t, err, "between its dates 2020-01-06 and 2020-01-13")
	_, err = Of(nil).Index("2020-01")
	wantMistake(t, err, "WithDates")

	if got, err := y.Offset(Seatbelts("law")); got != 240 || err != nil {
		t.Errorf("Offset = %d, %v", got, err)
	}
	_, err = y.Offset(Nile())
	wantMistake(t, err, "yearly")
	_, err = weeks.Offset(y.WithDates("2020-01-07", Weekly))
	wantMistake(t, err, "between")
	if Monthly.PerYear() != 12 || math.Abs(Weekly.PerYear()-52.18) > 0.005 || Of(nil).Frequency().PerYear() != 0 {
		t.Error("wrong number of values in a year")
	}
}

func TestANameStaysTextInHTML(t *testing.T) {
	if html := Nile().Named("<script>").HTML(); strings.Contains(html, "<script>") || !strings.Contains(html, "&lt;script&gt;") {
		t.Error(html)
	}
}
