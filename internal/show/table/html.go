package table

import (
	"fmt"
	"html"
	"strings"
)

// No style sets a text or background colour, so the theme's own apply. The
// classes keep MathJax from reading a name with dollar signs as a formula.
const (
	htmlOpen  = `<div class="tex2jax_ignore mathjax_ignore" style="margin:0.4em 0 0.8em;overflow-x:auto">`
	tableOpen = `<table style="border-collapse:collapse;margin:0.3em 0;table-layout:auto;font-variant-numeric:tabular-nums">`
	headRule  = `;border-bottom:1px solid #888`
)

// HTML returns the table as an HTML fragment in which all text is escaped.
func (t Table) HTML() string {
	var b strings.Builder
	b.WriteString(htmlOpen)
	if t.Title != "" {
		fmt.Fprintf(&b, `<div style="font-weight:600">%s</div>`, html.EscapeString(t.Title))
	}
	if columns := t.columns(); columns > 0 {
		b.WriteString(tableOpen)
		if len(t.Header) > 0 {
			b.WriteString("<thead>")
			t.htmlRow(&b, t.Header, columns, "th", headRule)
			b.WriteString("</thead>")
		}
		b.WriteString("<tbody>")
		for _, row := range t.shownRows() {
			t.htmlRow(&b, row, columns, "td", "")
		}
		b.WriteString("</tbody></table>")
	}
	for _, note := range t.Notes {
		fmt.Fprintf(&b, `<div style="font-size:90%%;opacity:0.8;white-space:pre-wrap">%s</div>`, html.EscapeString(note))
	}
	b.WriteString("</div>")
	return b.String()
}

func (t Table) htmlRow(b *strings.Builder, row []string, columns int, tag, style string) {
	b.WriteString("\n<tr>")
	for c := range columns {
		side := "right;white-space:nowrap" // or 1e-05 would break at its hyphen
		if t.align(c) == Left {
			side = "left"
		}
		fmt.Fprintf(b, `<%s style="text-align:%s;padding:0.2em 0.7em%s">%s</%[1]s>`,
			tag, side, style, html.EscapeString(cell(row, c, "⋮")))
	}
	b.WriteString("</tr>")
}
