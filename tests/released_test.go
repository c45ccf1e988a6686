package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestReleasedNotebooksAndExamplesStillRun(t *testing.T) {
	for pattern, runAs := range map[string]string{"notebooks/*.ipynb": "released.ipynb", "manual/*.cells": "released.go"} {
		for _, path := range glob(t, "tests/testdata/released/*/"+pattern) {
			release := filepath.Base(filepath.Dir(filepath.Dir(path)))
			t.Run(release+"/"+filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				text, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				u := newUser(t)
				u.write(runAs, string(text))
				u.kalmanac("run", runAs).succeeds()
			})
		}
	}
}

// Each release saved its fit of the same model, and printed these figures for it.
func TestReleasedFitsStillRestore(t *testing.T) {
	for _, path := range glob(t, "tests/testdata/released/*/fit.json") {
		newUser(t).script([]string{fmt.Sprintf(`
			fit, err := ssm.Restore(%q, ssm.New(ssm.Trend(2), ssm.Seasonal(12), ssm.AR(1)), series.Airline().Log())
			ahead, err := fit.Forecast(1)
			fmt.Printf("%%.6f %%.6f\n", fit.LogLik, ahead.Mean[0])`, path)}).succeeds().prints("236.537146 6.125818\n")
	}
}
