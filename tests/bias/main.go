// Bias measures whether GIC's Bias is right, and prints the table in docs/criteria.md.
//
// It simulates a local level model, and sets the true optimism of the fitted log-likelihood
// beside the number of parameters, the mean Bias and the mean bootstrap bias.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
)

func main() {
	replications := flag.Int("replications", 4000, "series for each row")
	resamples := flag.Int("resamples", 2, "bootstrap replicates of each series")
	seed := flag.Uint64("seed", 1, "of the random numbers")
	flag.Parse()

	fmt.Println("| Noise | N | True bias | p | Mean Bias | Mean EIC bias | Spread of Bias |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|")
	for _, noise := range []noise{gaussian, heavyTailed} {
		for _, n := range []int{100, 1000} {
			r, err := study{noise, n, *replications, *resamples, *seed}.run(context.Background())
			if err != nil {
				log.Fatal(err)
			}
			fmt.Printf("| %s | %d | %v | %d | %v | %v | %.2f |\n", noise.name, n, r.truth, len(truth), r.gic, r.eic, r.gic.spread)
		}
	}
}
