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

func ExampleOf() {
	fit, err := ssm.Fit(ssm.New(ssm.Trend(2), ssm.Seasonal(12)), series.Airline().Log())
	if err != nil {
		log.Fatal(err)
	}
	c, err := gic.Of(fit)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Bias %.2f for %d parameters, GIC %.2f\n", c.Bias, len(c.Names), c.GIC)
	// Output: Bias 7.01 for 3 parameters, GIC -419.61
}

func ExampleSelect() {
	models, err := gic.Candidates(
		[]ssm.Component{ssm.Trend(1)},
		[]ssm.Component{ssm.Seasonal(12)},
		[]ssm.Component{nil, ssm.Step("law", "1983-02")},
	)
	if err != nil {
		log.Fatal(err)
	}
	ranking, err := gic.Select(models, series.Seatbelts("drivers").Log())
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range ranking.Rows {
		fmt.Printf("%2.0f  %s\n", row.Delta, row.Model)
	}
	// Output:
	//  0  Trend(1) + Seasonal(12) + Step("law", "1983-02")
	// 15  Trend(1) + Seasonal(12)
}
