package table

import (
	"fmt"
	"strings"
)

// LaTeX returns every row as a tabular environment that needs no package. The
// title and the notes are comments, since a paper gives its own caption.
func (t Table) LaTeX() string {
	var lines []string
	if t.Title != "" {
		lines = append(lines, "% "+Printable(t.Title))
	}
	if columns := t.columns(); columns > 0 {
		spec := make([]byte, columns)
		for c := range spec {
			spec[c] = "lr"[t.align(c)]
		}
		lines = append(lines, fmt.Sprintf(`\begin{tabular}{%s}`, spec), `\hline`)
		if len(t.Header) > 0 {
			lines = append(lines, latexRow(t.Header, columns), `\hline`)
		}
		for _, row := range t.Rows {
			lines = append(lines, latexRow(row, columns))
		}
		lines = append(lines, `\hline`, `\end{tabular}`)
	}
	for _, note := range t.Notes {
		lines = append(lines, "% "+Printable(note))
	}
	return strings.Join(lines, "\n")
}

func latexRow(row []string, columns int) string {
	cells := make([]string, columns)
	for c := range cells {
		switch text := cell(row, c, ""); {
		case row == nil:
			cells[c] = `$\vdots$`
		case isNumber(text):
			cells[c] = latexNumber(text)
		default:
			cells[c] = EscapeLaTeX(text)
		}
	}
	return strings.Join(cells, " & ") + ` \\`
}

func latexNumber(text string) string {
	if mantissa, exponent, ok := strings.Cut(text, "e"); ok {
		sign := ""
		if strings.HasPrefix(exponent, "-") {
			sign = "-"
		}
		return fmt.Sprintf(`$%s \times 10^{%s%s}$`, mantissa, sign, strings.TrimLeft(exponent, "+-0"))
	}
	if strings.HasPrefix(text, "-") {
		return "$" + text + "$"
	}
	return text
}

// A row that starts with [ or * would be read as an argument of the \\ before it.
var latexEscaper = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `<`, `\textless{}`, `>`, `\textgreater{}`,
	`|`, `\textbar{}`, `[`, `{[}`, `]`, `{]}`, `*`, `{*}`, `Δ`, `$\Delta$`,
)

// EscapeLaTeX returns LaTeX that typesets s as it is.
func EscapeLaTeX(s string) string { return latexEscaper.Replace(Printable(s)) }
