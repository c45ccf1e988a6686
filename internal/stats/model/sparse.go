package model

import (
	"slices"

	"kalmanac/internal/stats/kalman"
)

// combined returns an entry at a's place, whose value at each step is op of a's and b's.
func combined(a, b kalman.Entry, op func(x, y float64) float64) kalman.Entry {
	if a.Path == nil && b.Path == nil {
		return Entry(a.Row, a.Col, op(a.Value, b.Value))
	}
	path := make([]float64, max(len(a.Path), len(b.Path)))
	for n := range path {
		path[n] = op(a.At(n), b.At(n))
	}
	return kalman.Entry{Row: a.Row, Col: a.Col, Path: path}
}

func Product(a, b kalman.Entry) kalman.Entry {
	return combined(a, b, func(x, y float64) float64 { return x * y })
}

// AddTimesTransposed adds a bᵀ to dst, which keeps one entry for each place.
func AddTimesTransposed(dst, a, b []kalman.Entry) []kalman.Entry {
	var places map[[2]int]int // worth its cost only for large matrices
	if len(dst)+len(a)*len(b) > 200 {
		places = make(map[[2]int]int, len(dst))
		for i, e := range dst {
			places[[2]int{e.Row, e.Col}] = i + 1
		}
	}
	for i := range a {
		for j := range b {
			if a[i].Col != b[j].Col {
				continue
			}
			e := Product(a[i], b[j])
			e.Col = b[j].Row
			at := places[[2]int{e.Row, e.Col}] - 1
			if places == nil {
				at = slices.IndexFunc(dst, func(d kalman.Entry) bool { return d.Row == e.Row && d.Col == e.Col })
			}
			if at >= 0 {
				dst[at] = combined(dst[at], e, func(x, y float64) float64 { return x + y })
				continue
			}
			if dst = append(dst, e); places != nil {
				places[[2]int{e.Row, e.Col}] = len(dst)
			}
		}
	}
	return dst
}
