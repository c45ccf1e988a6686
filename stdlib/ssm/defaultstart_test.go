package ssm

import (
	"fmt"
	"strings"
	"testing"

	"kalmanac/stdlib/series"
)

func TestAStationaryBlockThatStartsDiffuseGetsTheDiffuseThatMendsIt(t *testing.T) {
	params := []Param{Between("phi", -1, 1)}
	written := func(F string, diffuse []int) Formula {
		return Formula{Name: "x", Params: params, F: F, Q: "1, 0, 0; 0, 1, 0; 0, 0, 1", H: "1, 1, 1", Diffuse: diffuse}
	}
	notes := func(model *Model) string {
		return strings.Join(must(Differentiate(model, series.Nile(), Params{"x.phi": 0.5, "noise.var": 1}))(t).Notes, " ")
	}
	for F, needed := range map[string][]int{
		"1, 0, 0; 0, phi, 0.1; 0, 1, 0":   {0},
		"phi, 0, 0; 1, 1, 1; 0, 0, 1":     {1, 2},
		"1, 0, 0; phi, 0.5, 0; 0, 0, 0.2": {0, 1}, // the link is zero at the middle of the range
		"1, 0, 0; 1, phi, 0; 0, 1, 0.2":   nil,
		"1, phi, 0; 0, 1, 1; 0, 0, 1":     nil,
	} {
		got := notes(New(written(F, nil)))
		if strings.Contains(got, fmt.Sprintf("write Diffuse: %#v", needed)) != (needed != nil) || needed == nil && strings.Contains(got, "Diffuse") {
			t.Errorf("F = %s: got %q", F, got)
		}
		if needed != nil && strings.Contains(notes(New(written(F, needed))), "Diffuse") {
			t.Errorf("F = %s: the advice does not mend it", F)
		}
	}
	inGo := Func{Name: "x", Params: params, Matrices: func(p []float64) Matrices {
		return Matrices{F: [][]float64{{1, 1}, {0, p[0]}}, Q: [][]float64{{1, 0}, {0, 1}}, H: []float64{1, 0}}
	}}
	if got := notes(New(inGo)); !strings.Contains(got, "Diffuse: []int{0}") {
		t.Errorf("got %q", got)
	}
	if got := notes(New(inGo).WithStart(FirstObservations(10))); strings.Contains(got, "Diffuse") {
		t.Errorf("with another start, got %q", got)
	}
}
