package table

import (
	"slices"
	"strings"
)

// gutter stands between the columns of a table's text.
const gutter = "  "

// Fold makes the tables in a text fit a terminal: columns that have no room go
// into further blocks below, each of which repeats the first column.
func Fold(text string, room int) string {
	lines := strings.Split(text, "\n")
	var folded []string
	for len(lines) > 0 {
		// Titles and notes have no gutter.
		n := slices.IndexFunc(lines, func(line string) bool { return !strings.Contains(line, gutter) })
		if n < 0 {
			n = len(lines)
		}
		if n < 2 {
			folded, lines = append(folded, lines[0]), lines[1:]
			continue
		}
		folded, lines = append(folded, foldRows(lines[:n], room)...), lines[n:]
	}
	return strings.Join(folded, "\n")
}

func foldRows(lines []string, room int) []string {
	if !slices.ContainsFunc(lines, func(line string) bool { return Width(line) > room }) {
		return lines
	}
	rows := make([][]string, len(lines))
	for i, line := range lines {
		rows[i] = screenCells(line)
	}
	ends := columnEnds(rows)
	if len(ends) < 3 || 4*ends[0] > 3*room {
		return lines
	}
	var folded []string
	for from := 0; from < len(ends)-1; {
		to := from + 1
		for to+1 < len(ends) && ends[0]+ends[to+1]-ends[from] <= room {
			to++
		}
		if from > 0 {
			folded = append(folded, "")
		}
		for _, row := range rows {
			folded = append(folded, strings.TrimRight(between(row, 0, ends[0])+between(row, ends[from], ends[to]), " "))
		}
		from = to
	}
	return folded
}

// screenCells returns what a line shows at each place on the screen. A wide letter is followed by "".
func screenCells(line string) []string {
	var cells []string
	for _, r := range line {
		switch w := Width(string(r)); {
		case w == 0 && len(cells) > 0:
			cells[len(cells)-1] += string(r)
		case w == 2:
			cells = append(cells, string(r), "")
		default:
			cells = append(cells, string(r))
		}
	}
	return cells
}

// columnEnds returns the places after which every row has a gutter or nothing.
func columnEnds(rows [][]string) []int {
	var inked []bool
	for _, row := range rows {
		for at, text := range row {
			if at == len(inked) {
				inked = append(inked, false)
			}
			inked[at] = inked[at] || text != " "
		}
	}
	var ends []int
	for at := range inked {
		if inked[at] && !slices.Contains(inked[at+1:min(at+1+len(gutter), len(inked))], true) {
			ends = append(ends, at+1)
		}
	}
	return ends
}

func between(row []string, from, to int) string {
	return strings.Join(row[min(from, len(row)):min(to, len(row))], "")
}
