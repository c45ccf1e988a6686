// Package table shows rows of text as aligned text, HTML and LaTeX, and writes them as CSV.
package table

import "strings"

// Align says which edge of its column a cell keeps to.
type Align int

// The alignments. Without one, the first column is Left and the others Right.
const (
	Left Align = iota
	Right
)

// A Table is rows of plain text. Every field may be left out.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string // a nil row stands for rows left out
	Align  []Align    // by column
	Notes  []string   // lines below the table

	// MaxRows is how many rows Text and HTML show before they cut the middle
	// out: 40 if it is 0, and all of them if it is negative.
	MaxRows int
}

const defaultMaxRows = 40

// Ends builds the first and last of n rows, limit in all, with a nil row
// between them. It spares a long table the cost of rows that nobody sees.
func Ends(n, limit int, row func(i int) []string) [][]string {
	var rows [][]string
	for i := 0; i < n; i++ {
		if n > limit+1 && i == limit/2 {
			rows = append(rows, nil)
			i = n - (limit - limit/2)
		}
		rows = append(rows, row(i))
	}
	return rows
}

func (t Table) shownRows() [][]string {
	limit := t.MaxRows
	if limit < 0 {
		return t.Rows
	}
	if limit == 0 {
		limit = defaultMaxRows
	}
	return Ends(len(t.Rows), limit, func(i int) []string { return t.Rows[i] })
}

func (t Table) columns() int {
	n := len(t.Header)
	for _, row := range t.Rows {
		n = max(n, len(row))
	}
	return n
}

func (t Table) align(column int) Align {
	switch {
	case column < len(t.Align):
		return t.Align[column]
	case column == 0:
		return Left
	}
	return Right
}

// cell reads a short row as ending in empty cells, and a nil row as all gap.
func cell(row []string, column int, gap string) string {
	switch {
	case row == nil:
		return gap
	case column < len(row):
		return row[column]
	}
	return ""
}

// A Report is several tables shown one below the other.
type Report []Table

// Text returns the tables as aligned text, with an empty line between them.
func (r Report) Text() string { return r.join(Table.Text, "\n\n") }

// HTML returns the tables as one HTML fragment.
func (r Report) HTML() string { return "<div>" + r.join(Table.HTML, "\n") + "</div>" }

// LaTeX returns the tables as LaTeX, with an empty line between them.
func (r Report) LaTeX() string { return r.join(Table.LaTeX, "\n\n") }

func (r Report) join(render func(Table) string, between string) string {
	parts := make([]string, len(r))
	for i, t := range r {
		parts[i] = render(t)
	}
	return strings.Join(parts, between)
}
