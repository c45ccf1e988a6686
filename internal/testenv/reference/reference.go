// Package reference reads the expected values in ../shared/reference, for tests.
package reference

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"kalmanac/internal/testenv"
	"kalmanac/stdlib/series"
)

// Read returns what the named file holds.
func Read[T any](t testing.TB, name string) (cases T) {
	t.Helper()
	text, err := os.ReadFile(testenv.Shared(t, "reference/"+name))
	if err == nil {
		err = json.Unmarshal(text, &cases)
	}
	if err != nil {
		t.Fatal(err)
	}
	return cases
}

// A Source is how a case says which series it is of.
type Source struct {
	Data, Transform string
	Missing         []int // counted from 1
}

// Series returns that series.
func (s Source) Series(t testing.TB) series.Series {
	t.Helper()
	var options []series.Option
	if s.Data == "seatbelts.csv" {
		options = append(options, series.Column("drivers"))
	}
	y, err := series.Read(testenv.Shared(t, "data/"+s.Data), options...)
	if err != nil {
		t.Fatal(err)
	}
	switch s.Transform {
	case "log":
		y = y.Log()
	case "log10":
		y = y.Log10()
	}
	values := y.Values()
	for _, n := range s.Missing {
		values[n-1] = math.NaN()
	}
	return y.WithValues(0, values)
}
