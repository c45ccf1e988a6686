package figure

import (
	"math"
	"slices"
)

// A point is a place in a panel, from 0 to 1 each way.
type point struct{ x, y float64 }

func (p point) finite() bool { return finite(p.x) && finite(p.y) }

// buckets cuts the indices of xs into about n runs, each too narrow to see
// inside. Few points get a run each.
func buckets(xs []float64, x scale, n int, each func(from, end int)) {
	if len(xs) <= 4*n {
		for i := range xs {
			each(i, i+1)
		}
		return
	}
	bucket := func(i int) int { return int(x.at(xs[i]) * float64(n)) }
	if !slices.IsSorted(xs) {
		bucket = func(i int) int { return i / (len(xs) / (4 * n)) }
	}
	from, current := 0, bucket(0)
	for i := range xs {
		if b := bucket(i); b != current {
			each(from, i)
			from, current = i, b
		}
	}
	each(from, len(xs))
}

// strokes returns the unbroken pieces of a line. Of points that share one of n
// columns it keeps the first, the last and the extremes, so no peak is lost.
func strokes(xs, ys []float64, x, y scale, n int) [][]point {
	pieces := [][]point{nil}
	at := func(i int) point { return point{x.at(xs[i]), y.at(ys[i])} }
	buckets(xs, x, n, func(from, end int) {
		var kept [6]int // first, last, lowest, highest, leftmost, rightmost
		found := false
		for i := from; i < end; i++ {
			if !at(i).finite() {
				continue
			}
			if !found {
				kept, found = [6]int{i, i, i, i, i, i}, true
			}
			kept[1] = i
			for k, beats := range [4]bool{ys[i] < ys[kept[2]], ys[i] > ys[kept[3]], xs[i] < xs[kept[4]], xs[i] > xs[kept[5]]} {
				if beats {
					kept[2+k] = i
				}
			}
		}
		if !found {
			pieces = append(pieces, nil)
			return
		}
		slices.Sort(kept[:])
		for _, i := range slices.Compact(kept[:]) {
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], at(i))
		}
	})
	var visible [][]point
	for _, piece := range pieces {
		visible = append(visible, aboveBottom(piece)...)
	}
	return visible
}

// aboveBottom cuts a line where it runs off the bottom of its panel.
func aboveBottom(line []point) [][]point {
	var pieces [][]point
	for i, p := range line {
		before := line[max(i-1, 0)]
		if p.y >= 0 && (i == 0 || before.y < 0) {
			pieces = append(pieces, nil)
		}
		last := len(pieces) - 1
		if (p.y < 0) != (before.y < 0) {
			pieces[last] = append(pieces[last], point{before.x + (p.x-before.x)*before.y/(before.y-p.y), 0})
		}
		if p.y >= 0 {
			pieces[last] = append(pieces[last], p)
		}
	}
	return pieces
}

// outlines returns a polygon for each unbroken piece of a band: along its
// lower edge, and back along the upper.
func outlines(l Layer, x, y scale, n int) [][]point {
	var polygons [][]point
	var lower, upper []point
	finish := func() {
		if len(lower) == 1 { // a sliver, so that a lone interval shows
			const half = 0.004
			lower = []point{{lower[0].x - half, lower[0].y}, {lower[0].x + half, lower[0].y}}
			upper = []point{{lower[0].x, upper[0].y}, {lower[1].x, upper[0].y}}
		}
		if len(lower) > 0 {
			slices.Reverse(upper)
			polygons = append(polygons, append(lower, upper...))
		}
		lower, upper = nil, nil
	}
	buckets(l.X, x, n, func(from, end int) {
		lo, hi := math.Inf(1), math.Inf(-1)
		for i := from; i < end; i++ {
			// On a log axis, a band that reaches 0 runs off the bottom.
			if b := y.at(l.Y2[i]); finite(b) && finite(l.Y[i]) {
				a := y.at(l.Y[i])
				if !finite(a) {
					a = 0
				}
				lo, hi = min(lo, a), max(hi, b)
			}
		}
		if at := x.at(l.X[(from+end)/2]); lo <= hi && finite(at) {
			lower, upper = append(lower, point{at, lo}), append(upper, point{at, hi})
		} else {
			finish()
		}
	})
	finish()
	return polygons
}

// spots returns the points of a layer, one for each cell of an n by n grid.
func spots(l Layer, x, y scale, n int) []point {
	var points []point
	taken := map[[2]int]bool{}
	for i := range l.X {
		p := point{x.at(l.X[i]), y.at(l.Y[i])}
		if cell := [2]int{int(p.x * float64(n)), int(p.y * float64(n))}; p.finite() && !taken[cell] {
			taken[cell] = true
			points = append(points, p)
		}
	}
	return points
}
