package verdict

import "math"

const (
	// prominence is how far a function must fall on each side of a peak that counts.
	prominence = 1e-3

	// A stretch of the range has this many intervals between its samples.
	intervals = 16

	// The range is halved at least and at most this many times. Stretches that are still too
	// rough then are judged by their middles.
	leastHalvings, mostHalvings = 1, 4

	// finest is the most halvings of any kind, which resolve the periodogram of 10 million values.
	finest = 24
)

// countPeaks returns about how many local maxima a function has from 0 to 1, its ends
// included. It samples more finely where the function turns more often.
func countPeaks(height func(float64) (float64, error)) (float64, error) {
	s := &scan{height: height, known: map[float64]float64{}}
	s.cover(0, 1, 0)
	return max(1, float64(peaksIn(s.heights))+s.unseen), s.err
}

type scan struct {
	height  func(float64) (float64, error)
	known   map[float64]float64
	heights []float64 // of the stretches that are resolved, in order
	unseen  float64   // the peaks that the others are estimated to have besides
	err     error
}

func (s *scan) sample(from, to float64) []float64 {
	heights := make([]float64, intervals+1)
	for i := range heights {
		position := from + (to-from)*float64(i)/intervals
		h, ok := s.known[position]
		if !ok && s.err == nil {
			// Off the simple fractions, where a wave would fall on a season's harmonic.
			h, s.err = s.height(position + 0.03*position*(1-position))
			s.known[position] = h
		}
		heights[i] = h
	}
	return heights
}

// resolved reports whether there are enough samples to each peak for none to be missed.
func resolved(heights []float64) bool { return len(turns(heights)) <= intervals/4 }

func (s *scan) cover(from, to float64, halvings int) {
	heights, middle := s.sample(from, to), (from+to)/2
	switch {
	case halvings >= leastHalvings && resolved(heights):
	case halvings < mostHalvings:
		s.cover(from, middle, halvings+1)
		s.cover(middle, to, halvings+1)
		return
	default:
		s.unseen += max(0, s.turnsByMiddle(from, to, halvings)-float64(len(turns(heights)))) / 2
	}
	s.heights = append(s.heights, heights...)
}

// turnsByMiddle estimates the turns of a stretch from those of its middle half.
func (s *scan) turnsByMiddle(from, to float64, halvings int) float64 {
	heights := s.sample(from, to)
	if halvings == finest || len(turns(heights)) <= intervals/2 {
		return float64(len(turns(heights)))
	}
	quarter := (to - from) / 4
	return 2 * s.turnsByMiddle(from+quarter, to-quarter, halvings+1)
}

// turns returns, for each time that the heights change direction, whether they turn downward.
func turns(heights []float64) (downward []bool) {
	direction, extreme := 0.0, heights[0]
	for _, h := range heights[1:] {
		switch change := h - extreme; {
		case change*direction > 0:
			extreme = h
		case math.Abs(change) > prominence:
			if direction != 0 {
				downward = append(downward, direction > 0)
			}
			direction, extreme = math.Copysign(1, change), h
		}
	}
	return downward
}

func peaksIn(heights []float64) (count int) {
	low := []float64{math.Inf(-1)}
	for _, down := range turns(append(append(low, heights...), low...)) {
		if down {
			count++
		}
	}
	return count
}
