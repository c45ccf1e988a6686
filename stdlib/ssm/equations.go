package ssm

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"kalmanac/internal/show/table"
	"kalmanac/internal/stats/expr"
)

// Equations are matrices of expressions, to be looked at: as LaTeX in Jupyter, and as
// aligned text elsewhere.
type Equations struct {
	title string
	graph *expr.Graph
	lines []equation
	err   error
}

// An equation is a matrix with its name, in text and in LaTeX.
type equation struct {
	text, latex string
	matrix      expr.Matrix
}

// String returns the matrices as aligned text, or the mistake in them.
func (f Formula) String() string { return f.equations(false).String() }

// LaTeX returns the matrices as LaTeX mathematics, or "" if there is a mistake in them.
func (f Formula) LaTeX() string { return f.equations(false).LaTeX() }

// Derivatives returns the first and second derivatives of the matrices that are not
// zero, in the natural values of the parameters.
func (f Formula) Derivatives() Equations { return f.equations(true) }

func (f Formula) equations(derivatives bool) Equations {
	m := New(f)
	if err := m.Err(); err != nil {
		return Equations{err: err}
	}
	c, err := f.compile()
	if err != nil {
		return Equations{err: err}
	}
	if derivatives {
		return Equations{title: f.Name + ": the derivatives that are not zero", graph: c.graph, lines: c.derivativeLines()}
	}
	e := Equations{title: fmt.Sprintf("%s (start: %s)", f.Name, m.startOf(m.parts[0])), graph: c.graph}
	for id, matrix := range c.matrices {
		if name := matrixID(id).String(); matrix != nil {
			e.lines = append(e.lines, equation{name, expr.NameLaTeX(name), matrix})
		}
	}
	return e
}

func (c *parsedFormula) derivativeLines() (lines []equation) {
	var all []derivative
	for d := range c.sheets {
		if d != undifferentiated {
			all = append(all, d)
		}
	}
	slices.SortFunc(all, func(a, b derivative) int { return cmp.Or(min(a.j, 0)-min(b.j, 0), a.i-b.i, a.j-b.j) })
	for _, d := range all {
		var matrices [matrixCount]expr.Matrix
		for _, e := range c.sheets[d].cells {
			if s := c.shape[e.id]; matrices[e.id] == nil {
				matrices[e.id] = slices.Collect(slices.Chunk(make([]expr.Node, s.rows*s.cols), s.cols))
			}
			matrices[e.id][e.row][e.col] = e.node
		}
		for id, matrix := range matrices {
			if matrix != nil {
				text, latex := c.leibniz(matrixID(id).String(), d)
				lines = append(lines, equation{text, latex, matrix})
			}
		}
	}
	return lines
}

// leibniz names a derivative of a matrix.
func (c *parsedFormula) leibniz(name string, d derivative) (text, latex string) {
	a, set := c.params[d.i].name, expr.NameLaTeX
	switch {
	case d.j < 0:
		return fmt.Sprintf("∂%s/∂%s", name, a), fmt.Sprintf(`\frac{\partial %s}{\partial %s}`, set(name), set(a))
	case d.i == d.j:
		return fmt.Sprintf("∂²%s/∂%s²", name, a), fmt.Sprintf(`\frac{\partial^2 %s}{\partial {%s}^2}`, set(name), set(a))
	}
	b := c.params[d.j].name
	return fmt.Sprintf("∂²%s/∂%s∂%s", name, a, b), fmt.Sprintf(`\frac{\partial^2 %s}{\partial %s\,\partial %s}`, set(name), set(a), set(b))
}

// Err returns the mistake in the formula that the equations come from, or nil.
func (e Equations) Err() error { return e.err }

// shownSide is how many rows and columns of a matrix are shown.
const shownSide = 14

// written returns the entries of m as text, with the middle of a large one left out.
func written(m expr.Matrix, write func(expr.Node) string, across, down string) [][]string {
	rows := table.Ends(len(m), shownSide, func(i int) (row []string) {
		for _, entry := range table.Ends(len(m[i]), shownSide, func(j int) []string { return []string{write(m[i][j])} }) {
			row = append(row, append(entry, across)[0])
		}
		return row
	})
	for i, row := range rows {
		if row == nil {
			rows[i] = slices.Repeat([]string{down}, len(rows[0]))
		}
	}
	return rows
}

// String returns the matrices as aligned text, or the mistake.
func (e Equations) String() string {
	if e.err != nil {
		return "A faulty formula: " + e.err.Error()
	}
	margin := 0
	for _, line := range e.lines {
		margin = max(margin, table.Width(line.text))
	}
	pad := func(text string, width int) string { return strings.Repeat(" ", width-table.Width(text)) + text }
	out := []string{table.Printable(e.title)}
	for _, line := range e.lines {
		rows := written(line.matrix, e.graph.Text, "...", ":")
		widths := make([]int, len(rows[0]))
		for _, row := range rows {
			for j, text := range row {
				widths[j] = max(widths[j], table.Width(text))
			}
		}
		head := pad(line.text, margin) + " = "
		for _, row := range rows {
			for j, text := range row {
				row[j] = pad(text, widths[j])
			}
			out, head = append(out, head+"[ "+strings.Join(row, "  ")+" ]"), pad("", margin+3)
		}
	}
	return strings.Join(out, "\n")
}

// LaTeX returns the matrices as LaTeX mathematics, or "" if there is a mistake.
func (e Equations) LaTeX() string {
	if e.err != nil {
		return ""
	}
	// Text mode has no escapes that both LaTeX and MathJax know, so marks become spaces.
	title := strings.Map(func(r rune) rune {
		if strings.ContainsRune(`\{}$&#^%~<>`, r) {
			return ' '
		}
		return r
	}, table.Printable(e.title))
	out := []string{`&\text{` + strings.ReplaceAll(title, "_", `}\_\text{`) + `}`}
	for _, line := range e.lines {
		var rows []string
		for _, row := range written(line.matrix, e.graph.LaTeX, `\cdots`, `\vdots`) {
			rows = append(rows, strings.Join(row, " & "))
		}
		body := rows[0]
		if len(rows) > 1 || len(line.matrix[0]) > 1 {
			body = `\begin{pmatrix} ` + strings.Join(rows, ` \\ `) + ` \end{pmatrix}`
		}
		out = append(out, line.latex+" &= "+body)
	}
	return "\\begin{aligned}\n" + strings.Join(out, " \\\\\n") + "\n\\end{aligned}"
}
