// Command bench times Kalmanac against statsmodels, and against itself as the work grows.
//
//	go run ./tests/bench
package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"kalmanac/internal/cell"
)

func main() {
	whard := flag.String("whard", "../shared/data/whard.csv", "the paper's `file`; if there is none, the airline series stands in")
	python := flag.String("python", "/usr/bin/python3", "a Python with statsmodels")
	only := flag.String("only", "", "run only the rows whose names contain this `text`")
	budget := flag.Duration("time", 3*time.Second, "how long to spend on each row")
	flag.Parse()
	if err := run(*whard, *python, *only, *budget); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func newNotebook(whard string) (notebook, error) {
	n := notebook{cell.NewSession(cell.Config{})}
	if _, err := os.Stat(whard); err != nil {
		fmt.Printf("There is no %s, so the airline series stands in for the paper's.\n\n", whard)
		_, err = n.run("%s\npaper := series.Airline().Log10()", simulated)
		return n, err
	}
	_, err := n.run("%s\nsales, err := series.Read(%q)\npaper := sales.Log10()", simulated, whard)
	return n, err
}

func run(whard, python, only string, budget time.Duration) error {
	n, err := newNotebook(whard)
	if err != nil {
		return err
	}
	if chosen := slices.DeleteFunc(slices.Clone(contests), func(c contest) bool { return !strings.Contains(c.name, only) }); len(chosen) > 0 {
		p, err := startPeer(python)
		if err != nil {
			return err
		}
		defer p.close()
		t, err := againstPeer(n, p, chosen, budget)
		if err != nil {
			return err
		}
		fmt.Print(t.Text(), "\n\n")
	}
	return nil
}
