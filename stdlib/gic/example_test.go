package gic_test

import (
	"fmt"
	"log"

	"kalmanac/stdlib/gic"
	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

// The Nile's flow fell in 1899. Is that more than the level's usual wandering?
func ExampleTest() {
	y := series.Nile()
	level, err := ssm.Fit(ssm.New(ssm.Trend(1)), y)
	if err != nil {
		log.Fatal(err)
	}
	dam, err := ssm.Fit(ssm.New(ssm.Trend(1), ssm.Step("dam", "1899")), y)
	if err != nil {
		log.Fatal(err)
	}
	test, err := gic.Test(level, dam, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d of %d simulated series reach the ratio, so P is %.3f\n", test.Exceeded, len(test.Ratios), test.P)
	// Output: 0 of 199 simulated series reach the ratio, so P is 0.005
}
