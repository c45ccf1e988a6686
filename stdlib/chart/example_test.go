package chart_test

import (
	"fmt"
	"log"
	"strings"

	"kalmanac/stdlib/chart"
	"kalmanac/stdlib/series"
)

// In a cell, a chart that is the last expression shows itself. A program saves it, or takes its SVG.
func ExampleSeries() {
	svg, err := chart.Series(series.Nile()).Title("The Nile at Aswan").SVG()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(string(svg), "The Nile at Aswan"))
	// Output: true
}

// A chart keeps its first mistake, however many calls follow.
func ExampleChart_Err() {
	c := chart.Lines([]float64{1, 2, 3}, []float64{1, 4}).Title("squares")
	fmt.Println(c.Err())
	// Output: chart.Lines: x has 3 values, but y number 1 has 2
}
