package grid

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"kalmanac/internal/files/calendar"
)

func parseText(text string, o Options) (Grid, error) {
	g := Grid{Separator: o.Separator}
	// Excel's way to name the separator. The line stays, so that the others keep their numbers.
	if first, _, _ := strings.Cut(text, "\n"); len(strings.Trim(first, `"`)) == 5 && strings.HasPrefix(strings.TrimPrefix(first, `"`), "sep=") {
		if g.Separator == 0 {
			g.Separator = rune(strings.Trim(first, `"`)[4])
		}
		text = text[len(first):]
	}
	var err error
	if g.Separator == 0 {
		sample := excerpt(text)
		g.Separator, g.MayBeOneColumn = findSeparator(sample, o.Mark)
		if g.MayBeOneColumn && g.Separator == ',' && o.Mark == Point && o.Wanted == nil {
			g.Separator, g.MayBeOneColumn = OneColumn, false
		}
		if g.Separator == Spaces || g.Separator == ',' {
			if g.Separator, err = separatorAfterLabels(sample, g.Separator, o.Mark); err != nil {
				return Grid{}, err
			}
		}
	}
	if g.Rows, err = split(text, g.Separator); err != nil {
		return Grid{}, err
	}
	if g.Separator == Spaces && !fillBlankMonths(g.Rows, text) {
		rejoin(g.Rows, text)
	}
	for i, row := range g.Rows {
		if isDecoration(row) {
			g.Rows[i].Cells = nil
		} else if g.Separator == '|' && len(row.Cells) > 2 && row.Cells[0] == "" && row.Cells[len(row.Cells)-1] == "" {
			g.Rows[i].Cells = row.Cells[1 : len(row.Cells)-1] // Markdown's outer bars
		}
	}
	return g, nil
}

// isDecoration reports whether a row is a rule or a Markdown fence.
func isDecoration(row Row) bool {
	rule := false
	for _, cell := range row.Cells {
		if cell != "" && (len(cell) < 3 || strings.Trim(cell, "-=_:+ ") != "") {
			return strings.HasPrefix(cell, "```")
		}
		rule = rule || cell != ""
	}
	// On its own, a short dash may stand for a value.
	return rule && (len(row.Cells) > 1 || len(row.Cells[0]) > 3)
}

// excerpt returns lines from the start and the middle, since a preamble can be long.
func excerpt(text string) string {
	const part = 16 << 10
	if len(text) <= 4*part {
		return text
	}
	head, middle := text[:part], text[len(text)/2:][:2*part]
	from, to := strings.IndexByte(middle, '\n'), strings.LastIndexByte(middle, '\n')
	if from == to { // the lines are very long
		return head + "\n" + middle
	}
	return head[:strings.LastIndexByte(head, '\n')+1] + middle[from+1:to]
}

// findSeparator takes the separator that makes numbers and dates of the most
// digits. Commas and spaces weigh less because they also occur within cells.
func findSeparator(text string, mark Mark) (separator rune, mayBeOneColumn bool) {
	best, bestScore, separator := 0.0, 0.0, OneColumn
	var bestRows []Row
	for _, c := range []struct {
		separator rune
		weight    float64
	}{{'\t', 1}, {';', 1}, {'|', 1}, {',', 0.75}, {Spaces, 0.6}} {
		rows, _ := split(text, c.separator)
		if score, divided := legibility(rows); divided && c.weight*score > best {
			best, bestScore, separator, bestRows = c.weight*score, score, c.separator, rows
		}
	}
	lines, _ := split(text, OneColumn)
	whole, _ := legibility(lines)
	switch {
	case whole <= 0.8*bestScore:
		return separator, false
	case separator == ',' && mark == Comma:
		return OneColumn, false
	case separator == ',' || separator == Spaces:
		return splitOrNot(bestRows, text, separator)
	}
	return separator, false
}

// legibility sums over the rows the share of their digits that are in numbers
// and dates. It also reports whether the separator divides most such rows.
func legibility(rows []Row) (score float64, divided bool) {
	var inDivided float64
	for _, row := range rows {
		letters, digits, read, trust := 0, 0, 0, 1.0
		for _, cell := range row.Cells {
			n := 0
			for _, r := range cell {
				if unicode.IsDigit(r) {
					n++
				} else if unicode.IsLetter(r) {
					letters++
				}
			}
			digits += n
			if KindOf(cell).IsData() {
				read += n
			} else if n > 0 && !strings.ContainsFunc(cell, unicode.IsLetter) {
				trust = 0.3 // the mark of a wrong cut
			}
		}
		if read > 0 {
			share := trust * float64(read) / float64(max(digits, letters/2)) // a number in a title counts for little
			score += share
			if len(row.Cells) > 1 {
				inDivided += share
			}
		}
	}
	return score, 2*inDivided >= score
}

// splitOrNot decides about lines like 1871,963 or 12 345, which are one number or two.
func splitOrNot(rows []Row, text string, separator rune) (rune, bool) {
	var header Row
	var data []Row
	for _, row := range rows {
		if KindOf(row.Cell(0)).IsData() {
			data = append(data, row)
		} else if len(data) == 0 && row.Width() > 0 {
			header = row
		}
	}
	if len(data) == 0 {
		return separator, false
	}
	if separator == ',' && len(header.Cells) > 1 && isTitle(lineOf(text, header)) {
		header = Row{}
	}
	rising, even := 0, true
	for i, row := range data[1:] {
		before, _ := strconv.Atoi(data[i].Cells[0])
		if n, _ := strconv.Atoi(row.Cells[0]); n == before+1 || n == before-1 && n > 999 {
			rising++
		}
		even = even && len(row.Cells) == len(data[0].Cells)
	}
	counts := rising > 0 && 3*rising >= 2*(len(data)-1)
	switch {
	case even && len(header.Cells) == len(data[0].Cells):
		return separator, false
	case len(header.Cells) > 1 && separator == ',':
		return separator, false
	case counts && (len(data[0].Cells[0]) >= 4 || separator == Spaces):
		return separator, false
	case len(data[0].Cells[0]) >= 6 && !slices.ContainsFunc(data, func(row Row) bool { _, ok := calendar.Parse(row.Cells[0]); return !ok }):
		return separator, false
	case separator == ',' && !counts && slices.ContainsFunc(rows, isPartOfOneColumn):
		return OneColumn, false
	case slices.ContainsFunc(data, isListOfHundreds):
		return separator, true
	case !even, len(header.Cells) > 0 && !(counts && len(data[0].Cells[0]) == 1):
		return OneColumn, false
	}
	return separator, true
}

// isPartOfOneColumn sees a lone NA, and the 3,05 whose second half is no number of its own.
func isPartOfOneColumn(row Row) bool {
	return len(row.Cells) == 1 && KindOf(row.Cells[0]) == Missing ||
		len(row.Cells) == 2 && len(row.Cells[1]) > 1 && row.Cells[1][0] == '0' && allDigits(row.Cells[1])
}

// isListOfHundreds sees 112 118 132, which is more likely three numbers than one.
func isListOfHundreds(row Row) bool { return len(row.Cells) > 2 && len(row.Cells[0]) >= 3 }

// rejoin mends what splitting at spaces tore apart: dates such as "Jan 2020",
// and column names of several words.
func rejoin(rows []Row, text string) {
	first := slices.IndexFunc(rows, func(row Row) bool {
		return KindOf(row.Cell(0)).IsData() || dateInTwo(row) == 0 && KindOf(row.Cell(2)) != Text
	})
	if first < 0 {
		return
	}
	header := first - 1
	for header >= 0 && (rows[header].Width() == 0 || isDecoration(rows[header])) {
		header--
	}
	if header >= 0 && rows[header].Cell(0) == "#" {
		rows[header].Cells = rows[header].Cells[1:]
	}
	if header >= 0 && len(rows[header].Cells) == len(rows[first].Cells) && !strings.Contains(lineOf(text, rows[header]), "  ") {
		return
	}
	apart := len(rows[first].Cells)
	var wide []string
	if header >= 0 {
		wide = regexp.MustCompile(`\s{2,}|\t`).Split(strings.Trim(lineOf(text, rows[header]), "# \t"), -1)
		if len(rows[header].Cells) == apart && (dateInTwo(rows[first]) < 0 || len(wide) != apart-1) {
			return
		}
	}
	if at := dateInTwo(rows[first]); at >= 0 {
		for i := first; i < len(rows); i++ {
			if cells := rows[i].Cells; dateInTwo(rows[i]) == at {
				rows[i].Cells = slices.Replace(cells, at, at+2, cells[at]+" "+cells[at+1])
			}
		}
	}
	if header < 0 {
		return
	}
	switch names, width := rows[header].Cells, len(rows[first].Cells); {
	case len(names) <= width:
	case len(wide) == width:
		rows[header].Cells = wide
	case width == 2:
		rows[header].Cells = []string{names[0], strings.Join(names[1:], " ")}
	}
}

// dateInTwo returns where among its first cells a row has a date in two pieces, or -1.
func dateInTwo(row Row) int {
	for at := range min(2, len(row.Cells)-1) {
		a, b := row.Cells[at], row.Cells[at+1]
		if (len(a) >= 4 && isDigit(a[0]) || len(b) >= 4 && isDigit(b[0])) && KindOf(a+" "+b) == Date {
			return at
		}
	}
	return -1
}

func lineOf(text string, row Row) string {
	return strings.SplitN(text, "\n", int(row.Line)+1)[row.Line-1]
}
