package series

import (
	"slices"

	"kalmanac/internal/borrow"
)

func init() {
	borrow.Values = func(s interface{ Len() int }) []float64 { return slices.Clip(s.(Series).values) }
}
