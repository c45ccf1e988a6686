package model

import (
	"slices"

	"kalmanac/internal/stats/kalman"
)

// A Source appends to out the nonzero entries of a component's matrices at the natural
// values p, or those of one of their derivatives. It is called from several goroutines.
type Source func(p []float64, d Derivative, out *Block) error

// A Derivative is in the parameters i and j, with i ≤ j. The first derivative has j = -1,
// and the matrices themselves have both so.
type Derivative struct{ I, J int }

var Undifferentiated = Derivative{-1, -1}

func First(i int) Derivative { return Derivative{i, -1} }

func Second(i, j int) Derivative { return Derivative{i, j} }

// DerivativesIn lists the first and then the second derivatives in the parameters.
func DerivativesIn(params []int) (all []Derivative) {
	for _, i := range params {
		all = append(all, First(i))
	}
	for a, i := range params {
		for _, j := range params[a:] {
			all = append(all, Second(i, j))
		}
	}
	return all
}

// A Block holds a component's matrices, with its states counted from 0. Q and V0 list
// both their triangles. A Path has a value for each step, and is never changed afterwards.
type Block struct {
	F, G, Q, H, R, X0, V0 []kalman.Entry
}

func (b *Block) Reset() {
	b.F, b.G, b.Q, b.H, b.R, b.X0, b.V0 = b.F[:0], b.G[:0], b.Q[:0], b.H[:0], b.R[:0], b.X0[:0], b.V0[:0]
}

func Entry(row, col int, value float64) kalman.Entry {
	return kalman.Entry{Row: row, Col: col, Value: value}
}

func (b *Block) Add(more *Block) {
	for id := range MatrixCount {
		*b.Matrix(id) = append(*b.Matrix(id), *more.Matrix(id)...)
	}
}

// AddRotation puts [cos sin; -sin cos] into F, at the given state.
func (b *Block) AddRotation(at int, cos, sin float64) {
	b.F = append(b.F, Entry(at, at, cos), Entry(at, at+1, sin), Entry(at+1, at, -sin), Entry(at+1, at+1, cos))
}

// AddShocks disturbs each of the states independently, with the variance that is parameter 0.
func (b *Block) AddShocks(states int, variance float64, d Derivative) {
	for i := range states {
		switch d {
		case Undifferentiated:
			b.G, b.Q = append(b.G, Entry(i, i, 1)), append(b.Q, Entry(i, i, variance))
		case First(0):
			b.Q = append(b.Q, Entry(i, i, 1))
		}
	}
}

// A MatrixID is one of a component's matrices.
type MatrixID int

const (
	MatF MatrixID = iota
	MatG
	MatQ
	MatH
	MatR
	MatX0
	MatV0
	MatrixCount
)

func (id MatrixID) String() string { return [...]string{"F", "G", "Q", "H", "R", "X0", "V0"}[id] }

func (b *Block) Matrix(id MatrixID) *[]kalman.Entry {
	return [...]*[]kalman.Entry{&b.F, &b.G, &b.Q, &b.H, &b.R, &b.X0, &b.V0}[id]
}

// AddPath appends an entry that may change with time, as a constant if it does not.
func AddPath(dst []kalman.Entry, row, col int, path []float64) []kalman.Entry {
	switch {
	case slices.ContainsFunc(path, func(v float64) bool { return v != path[0] }):
		return append(dst, kalman.Entry{Row: row, Col: col, Path: path})
	case path[0] != 0:
		return append(dst, Entry(row, col, path[0]))
	}
	return dst
}
