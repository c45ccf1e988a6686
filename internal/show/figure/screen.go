package figure

import (
	"math"
	"strings"
)

// A screen is a terminal's cells, each of two by four braille dots or one character.
type screen struct {
	columns, rows int
	dots          []rune
	characters    []rune // these cover the dots
}

func newScreen(columns, rows int) screen {
	return screen{columns, rows, make([]rune, columns*rows), make([]rune, columns*rows)}
}

func (s screen) row(row int) string {
	var b strings.Builder
	for i := row * s.columns; i < (row+1)*s.columns; i++ {
		switch {
		case s.characters[i] != 0:
			b.WriteRune(s.characters[i])
		case s.dots[i] != 0:
			b.WriteRune(0x2800 + s.dots[i])
		default:
			b.WriteByte(' ')
		}
	}
	return b.String()
}

// segment sets the dots from a to b, in every stride-th column or row.
func (s screen) segment(a, b point, stride int) {
	steps := math.Ceil(max(math.Abs(b.x-a.x)*float64(2*s.columns), math.Abs(b.y-a.y)*float64(4*s.rows), 1))
	for i := 0.0; i <= steps; i++ {
		x, y := cellOf(a.x+(b.x-a.x)*i/steps, 2*s.columns), cellOf(1-a.y-(b.y-a.y)*i/steps, 4*s.rows)
		if upright := a.x == b.x && a != b; upright && y%stride == 0 || !upright && x%stride == 0 {
			s.dots[y/4*s.columns+x/2] |= [4][2]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}[y%4][x%2]
		}
	}
}

func (s screen) path(points []point, stride int) {
	for i, p := range points {
		s.segment(points[max(i-1, 0)], p, stride)
	}
}

func (s screen) draw(l Layer, x, y scale) {
	switch l.Kind {
	case Line:
		for _, piece := range strokes(l.X, l.Y, x, y, 2*s.columns) {
			s.path(piece, 1)
		}
	case Band:
		for _, polygon := range outlines(l, x, y, 2*s.columns) {
			s.path(polygon[:len(polygon)/2], 2)
			s.path(polygon[len(polygon)/2:], 2)
		}
	case Dots, Stems, Marks:
		for _, p := range spots(l, x, y, 4*max(s.columns, s.rows)) {
			switch l.Kind {
			case Dots:
				s.segment(p, p, 1)
			case Stems:
				s.segment(point{p.x, y.zero()}, p, 1)
			default:
				s.characters[cellOf(1-p.y, s.rows)*s.columns+cellOf(p.x, s.columns)] = '●'
			}
		}
	case Level, Upright:
		for _, ends := range rules(l, x, y) {
			s.path(ends, 4)
		}
	case Bars:
		s.bars(l, x)
	case Contours:
		s.contours(newRelief(l), x, y)
	}
}

func (s screen) bars(l Layer, x scale) {
	for row := range min(len(l.X), s.rows) {
		note := []rune(" " + l.Notes[row])
		length := 0
		if at := x.at(l.X[row]); finite(at) && l.X[row] > 0 {
			length = min(cellOf(at, s.columns)+1, max(0, s.columns-len(note)))
		}
		copy(s.characters[row*s.columns:(row+1)*s.columns], append([]rune(strings.Repeat("█", length)), note...))
	}
}

var blocks = []rune("█▓▒░")

// block returns the character of a shade. Pairs of contours share one.
func (r relief) block(shade int) rune {
	if shade/2 >= len(blocks) {
		return '·'
	}
	return blocks[shade/2]
}

func (r relief) textKey() string {
	key := "drop"
	for shade := 1; shade < len(r.drops) && shade/2 < len(blocks); shade += 2 {
		key += " " + string(r.block(shade)) + "<" + r.label(shade)
	}
	return key
}

func (s screen) contours(r relief, x, y scale) {
	nearest := func(values []float64, s scale, at float64) int {
		best, distance := 0, math.Inf(1)
		for i, v := range values {
			if d := math.Abs(s.at(v) - at); d < distance {
				best, distance = i, d
			}
		}
		return best
	}
	for column := range s.columns {
		i := nearest(r.X, x, (float64(column)+0.5)/float64(s.columns))
		for row := range s.rows {
			if z := r.Z[i][nearest(r.Y, y, 1-(float64(row)+0.5)/float64(s.rows))]; finite(z) {
				s.characters[row*s.columns+column] = r.block(r.shade(z))
			}
		}
	}
}
