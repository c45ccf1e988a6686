package ssm

import (
	"slices"
	"strings"
	"testing"

	"kalmanac/stdlib/series"
)

func TestAFitShowsItsCoefficientsAsTheSmootherHasThem(t *testing.T) {
	fit := must(Fit(New(beltModel(1)...), drivers()))(t)
	estimates := must(fit.Estimates(0.95))(t)
	if want := must(fit.Smooth())(t).Coefficients; len(want) != 2 || !slices.Equal(estimates.Coefficients, want) {
		t.Errorf("got %v, want %v", estimates.Coefficients, want)
	}
	for _, shown := range []string{fit.String(), fit.HTML(), fit.LaTeX(), estimates.LaTeX()} {
		if !strings.Contains(shown, "0.2375") || !strings.Contains(shown, "0.0464") { // the law, and its standard error
			t.Errorf("the law is not in\n%s", shown)
		}
	}
}

func TestWrittenStatesThatNeverChangeAreCoefficients(t *testing.T) {
	written := Formula{Name: "own", Params: []Param{Variance("var")}, F: "1, 0; 0, 1", Q: "var, 0; 0, 0", H: "1, step(n-29)"}
	got := must(must(Fit(New(written), series.Nile()))(t).Estimates(0.95))(t).Coefficients
	want := must(must(Fit(New(Trend(1), Step("dam", "1899")), series.Nile()))(t).Estimates(0.95))(t).Coefficients
	if len(got) != 1 || got[0].Name != "own.1" {
		t.Fatalf("got %v", got)
	}
	wantClose(t, "the step", got[0].Estimate, want[0].Estimate, 1e-7)

	twins := must(Fit(New(Trend(1), Step("a", "1899"), Step("b", "1899")), series.Nile()))(t).String()
	if !strings.Contains(twins, "coefficient, not determined") || strings.Contains(twins, "NaN") {
		t.Errorf("got\n%s", twins)
	}
}
