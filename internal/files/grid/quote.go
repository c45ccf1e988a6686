package grid

import (
	"fmt"
	"strconv"
	"strings"
)

// List quotes names for a message, and cuts a long list short.
func List(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("%d more", len(names)-most))
	}
	if last := len(quoted) - 1; last > 0 {
		return strings.Join(quoted[:last], ", ") + " and " + quoted[last]
	}
	return strings.Join(quoted, "")
}

// Quote quotes a cell for a message, and cuts a long one short.
func Quote(cell string) string {
	const most = 60
	if runes := []rune(cell[:min(len(cell), 4*most+4)]); len(runes) > most {
		cell = string(runes[:most]) + "…"
	}
	return strconv.Quote(cell)
}
