package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Text returns the table as aligned text, without a final line end.
func (t Table) Text() string {
	rows := t.shownRows()
	if len(t.Header) > 0 {
		rows = append([][]string{t.Header}, rows...)
	}
	widths := make([]int, t.columns())
	for _, row := range rows {
		for c := range widths {
			widths[c] = max(widths[c], Width(Printable(cell(row, c, "..."))))
		}
	}
	var lines []string
	if t.Title != "" {
		lines = append(lines, Printable(t.Title))
	}
	for _, row := range rows {
		cells := make([]string, len(widths))
		for c, w := range widths {
			text := Printable(cell(row, c, "..."))
			pad := strings.Repeat(" ", w-Width(text))
			if t.align(c) == Left {
				cells[c] = text + pad
			} else {
				cells[c] = pad + text
			}
		}
		lines = append(lines, strings.TrimRight(strings.Join(cells, gutter), " "))
	}
	for _, note := range t.Notes {
		for line := range strings.SplitSeq(note, "\n") {
			lines = append(lines, Printable(line))
		}
	}
	return strings.Join(lines, "\n")
}

// Printable replaces control characters, which would break a line or steer a
// terminal, with spaces.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// Width returns how many terminal columns s takes.
func Width(s string) int {
	n := 0
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
