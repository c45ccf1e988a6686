package series_test

import (
	"fmt"

	"kalmanac/stdlib/series"
)

func ExampleAirline() {
	fmt.Println(series.Airline().Log())
	// Output:
	// log(passengers): 144 values, monthly, 1949-01 to 1960-12
	// date     log(passengers)
	// 1949-01          4.71850
	// 1949-02          4.77068
	// 1949-03          4.88280
	// 1949-04          4.85981
	// 1949-05          4.79579
	// 1949-06          4.90527
	// ...                  ...
	// 1960-07          6.43294
	// 1960-08          6.40688
	// 1960-09          6.23048
	// 1960-10          6.13340
	// 1960-11          5.96615
	// 1960-12          6.06843
}
