package figure

import (
	"math"
	"strings"

	"kalmanac/internal/show/table"
)

const leastRows = 3 // of a plotting area

func columnsOf(text string) float64 { return float64(table.Width(text)) }

func clipped(text string, columns int) string { return shortened(text, float64(columns), columnsOf) }

func padded(text string, columns int) string {
	return text + strings.Repeat(" ", max(0, columns-table.Width(text)))
}

// Text draws f in braille and block characters, in at most so many columns. It
// takes more rows than given only if its panels would not be legible.
func (f Figure) Text(columns, rows int) string {
	if columns < 36*f.Columns {
		f.Columns = 1
	}
	var lines []string
	if f.Title != "" {
		lines = append(lines, clipped(f.Title, columns))
	}
	width := (columns+2)/f.Columns - 2
	panels := f.textPanels(width, rows-len(lines))
	for first := 0; first < len(panels); first += f.Columns {
		var joined []string
		for column, panel := range panels[first:min(first+f.Columns, len(panels))] {
			for i, line := range panel.lines(width) {
				if i == len(joined) {
					joined = append(joined, "")
				}
				joined[i] = strings.TrimRight(padded(joined[i], column*(width+2))+line, " ")
			}
		}
		lines = append(lines, joined...)
	}
	return strings.Join(lines, "\n")
}

type textPanel struct {
	Panel
	x, y   scale
	showsX bool
	head   string
	labels []string // one for each row of the plotting area
	indent int      // the width of the labels
}

func (f Figure) textPanels(width, rows int) []textPanel {
	xs, ys := f.scales()
	panels := make([]textPanel, len(f.Panels))
	total := 0.0
	for i, p := range f.Panels {
		p.Layers = legibleLayers(p, len(f.Panels) > 1)
		panels[i] = textPanel{Panel: p, x: xs[i], y: ys[i], showsX: f.showsX(i), head: clipped(textHead(p), width)}
		if i%f.Columns == 0 {
			rows, total = rows-panels[i].extraRows(), total+p.Weight
		}
	}
	indent := 0
	for i := range panels {
		t := &panels[i]
		height := max(leastRows, int(float64(rows)*t.Weight/total))
		if t.Y.Names != nil {
			height = len(t.Y.Names)
		}
		t.labels = make([]string, height)
		for k, tick := range t.y.ticks(float64(height), func(string) float64 { return min(2.5, max(1.1, float64(height)/4)) }) {
			row := cellOf(1-tick.at, height)
			if t.Y.Names != nil {
				row = k
			}
			t.labels[row] = clipped(tick.label, width/2)
			indent = max(indent, table.Width(t.labels[row]))
		}
	}
	for i := range panels {
		panels[i].indent = indent
	}
	return panels
}

// legibleLayers leaves out the bands that dots cannot set apart: the inner ones
// of a fan, and in a small panel those around a line.
func legibleLayers(p Panel, small bool) []Layer {
	var kept []Layer
	for i, l := range p.Layers {
		inner := i > 0 && p.Layers[i-1].Kind == Band
		if l.Kind != Band || !inner && !(small && p.has(Line)) {
			kept = append(kept, l)
		}
	}
	return kept
}

// textHead names what is drawn, since there are no colours for a legend.
func textHead(p Panel) string {
	var parts []string
	for _, text := range []string{p.Title, p.Y.Label} {
		if text != "" {
			parts = append(parts, text)
		}
	}
	var names []string
	for _, l := range p.legend() {
		names = append(names, l.Name)
	}
	for _, l := range p.Layers {
		switch l.Kind {
		case Marks:
			for _, note := range l.Notes {
				names = append(names, "● "+note)
			}
		case Contours:
			names = append(names, newRelief(l).textKey())
		}
	}
	if len(names) > 0 {
		parts = append(parts, "("+strings.Join(names, ", ")+")")
	}
	return strings.Join(parts, "  ")
}

func (t textPanel) extraRows() int {
	n := 0
	for _, has := range []bool{t.head != "", t.showsX, t.showsX, t.showsX && t.X.Label != ""} {
		if has {
			n++
		}
	}
	return n
}

// cellOf returns which of n cells holds a place from 0 to 1.
func cellOf(at float64, n int) int { return max(0, min(n-1, int(math.Floor(at*float64(n))))) }

func (t textPanel) lines(width int) []string {
	var lines []string
	if t.head != "" {
		lines = append(lines, t.head)
	}
	s := newScreen(width-t.indent-2, len(t.labels))
	for _, l := range t.Layers {
		s.draw(l, t.x, t.y)
	}
	for row, label := range t.labels {
		edge := " │"
		if label != "" {
			edge = " ┤"
		}
		lines = append(lines, strings.Repeat(" ", t.indent-table.Width(label))+label+edge+s.row(row))
	}
	if !t.showsX {
		return lines
	}
	rule, labels := []rune(strings.Repeat("─", s.columns)), ""
	for _, tick := range t.x.ticks(float64(s.columns), func(label string) float64 { return max(columnsOf(label)+3, 7) }) {
		column := cellOf(tick.at, s.columns)
		start := max(0, min(t.indent+2+column-len(tick.label)/2, width-len(tick.label)))
		if (labels == "" || start > len(labels)) && start+len(tick.label) <= width {
			rule[column], labels = '┬', padded(labels, start)+tick.label
		}
	}
	lines = append(lines, strings.Repeat(" ", t.indent)+" └"+string(rule), labels)
	if label := clipped(t.X.Label, s.columns); label != "" {
		lines = append(lines, strings.Repeat(" ", t.indent+2+(s.columns-table.Width(label))/2)+label)
	}
	return lines
}
