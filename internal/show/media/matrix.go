package media

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"kalmanac/internal/show/table"
)

// A 13 × 13 matrix, that of a trend with a monthly season, is shown whole.
const (
	maxMatrixRows    = 30
	maxMatrixColumns = 16
)

func ofMatrix(m mat.Matrix, style Style) Bundle {
	r, c := m.Dims()
	t := table.Table{Title: fmt.Sprintf("%d × %d matrix", r, c), Header: []string{""}, MaxRows: -1}
	rows := ends(r, maxMatrixRows)
	t.Rows = make([][]string, len(rows))
	for k, i := range rows {
		if i != gap {
			t.Rows[k] = []string{strconv.Itoa(i)}
		}
	}
	for _, j := range ends(c, maxMatrixColumns) {
		heading, cells := matrixColumn(m, rows, j)
		t.Header = append(t.Header, heading)
		for k, i := range rows {
			if i != gap {
				t.Rows[k], cells = append(t.Rows[k], cells[0]), cells[1:]
			}
		}
	}
	if r == 0 || c == 0 {
		t.Header, t.Rows = nil, nil
	}
	b := Bundle{Text: t.Text()}
	if style.Rich {
		b.HTML = t.HTML()
	}
	return b
}

func matrixColumn(m mat.Matrix, rows []int, j int) (heading string, cells []string) {
	if j == gap {
		for range rows {
			cells = append(cells, "...")
		}
		return "...", cells
	}
	var values []float64
	for _, i := range rows {
		if i != gap {
			values = append(values, m.At(i, j))
		}
	}
	return strconv.Itoa(j), table.Column(values)
}

// gap stands for the rows or columns that are left out.
const gap = -1

// ends returns the indices below n, or if they are more than limit the first and last with a gap.
func ends(n, limit int) []int {
	var indices []int
	for i := 0; i < n; i++ {
		if n > limit && i == limit/2 {
			indices, i = append(indices, gap), n-limit/2
		}
		indices = append(indices, i)
	}
	return indices
}
