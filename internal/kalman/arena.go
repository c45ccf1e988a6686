package kalman

import "unsafe"

// An arena hands out work buffers from memory that it keeps between evaluations.
type arena struct {
	memory []float64
	used   int // may pass len(memory), which then grows at the next reset
}

const (
	lineFloats = 8       // buffers begin on a cache line, so that no vector straddles two
	keptFloats = 1 << 22 // an idle arena holds no more
)

func aligned(n int) []float64 {
	memory := make([]float64, n+lineFloats)
	skip := -int(uintptr(unsafe.Pointer(&memory[0]))/8) & (lineFloats - 1)
	return memory[skip:][:n:n]
}

func (a *arena) reset() {
	if a.used > len(a.memory) && a.used <= keptFloats {
		a.memory = aligned(a.used)
	}
	a.used = 0
}

func (a *arena) trimmed() arena {
	a.reset()
	return *a
}

// dirty returns n values that may hold anything.
func (a *arena) dirty(n int) []float64 {
	from := a.used
	a.used += (n + lineFloats - 1) / lineFloats * lineFloats
	if a.used > len(a.memory) {
		return aligned(n)
	}
	return a.memory[from:][:n:n]
}

func (a *arena) zeros(n int) []float64 {
	buffer := a.dirty(n)
	clear(buffer)
	return buffer
}
