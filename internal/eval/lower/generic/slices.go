package generic

import (
	"cmp"
	"iter"
	"sort"
)

func SlicesAll[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, s[i]); i++ {
		}
	}
}

func SlicesBackward[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := len(s) - 1; i >= 0 && yield(i, s[i]); i-- {
		}
	}
}

func SlicesValues[S ~[]E, E any](s S) iter.Seq[E] {
	return func(yield func(E) bool) {
		for i := 0; i < len(s) && yield(s[i]); i++ {
		}
	}
}

func SlicesChunk[S ~[]E, E any](s S, n int) iter.Seq[S] {
	if n < 1 {
		panic("cannot be less than 1")
	}
	return func(yield func(S) bool) {
		for rest := s; len(rest) > 0; {
			size := min(n, len(rest))
			if !yield(rest[:size:size]) {
				break
			}
			rest = rest[size:]
		}
	}
}

func SlicesAppendSeq[S ~[]E, E any](s S, seq iter.Seq[E]) S {
	for v := range seq {
		s = append(s, v)
	}
	return s
}

func SlicesCollect[E any](seq iter.Seq[E]) []E { return SlicesAppendSeq[[]E](nil, seq) }

func SlicesIndex[S ~[]E, E comparable](s S, v E) int {
	for i, x := range s {
		if x == v {
			return i
		}
	}
	return -1
}

func SlicesIndexFunc[S ~[]E, E any](s S, matches func(E) bool) int {
	for i, x := range s {
		if matches(x) {
			return i
		}
	}
	return -1
}

func SlicesContains[S ~[]E, E comparable](s S, v E) bool { return SlicesIndex(s, v) != -1 }

func SlicesContainsFunc[S ~[]E, E any](s S, matches func(E) bool) bool {
	return SlicesIndexFunc(s, matches) != -1
}

func SlicesEqual[S ~[]E, E comparable](a, b S) bool {
	return SlicesEqualFunc(a, b, func(x, y E) bool { return x == y })
}

func SlicesEqualFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](a S1, b S2, equal func(E1, E2) bool) bool {
	same := len(a) == len(b)
	for i := 0; same && i < len(a); i++ {
		same = equal(a[i], b[i])
	}
	return same
}

func SlicesCompare[S ~[]E, E cmp.Ordered](a, b S) int { return SlicesCompareFunc(a, b, cmp.Compare[E]) }

func SlicesCompareFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](a S1, b S2, compare func(E1, E2) int) int {
	for i := range min(len(a), len(b)) {
		if order := compare(a[i], b[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

func SlicesClone[S ~[]E, E any](s S) S { return append(s[:0:0], s...) }

func SlicesClip[S ~[]E, E any](s S) S { return s[:len(s):len(s)] }

func SlicesGrow[S ~[]E, E any](s S, n int) S {
	if n < 0 {
		panic("cannot be negative")
	}
	if lacking := len(s) + n - cap(s); lacking > 0 {
		return append(s[:cap(s)], make(S, lacking)...)[:len(s)]
	}
	return s
}

func SlicesConcat[S ~[]E, E any](parts ...S) S {
	total := 0
	for _, part := range parts {
		total += len(part)
	}
	whole := SlicesGrow[S](nil, total)
	for _, part := range parts {
		whole = append(whole, part...)
	}
	return whole
}

func SlicesRepeat[S ~[]E, E any](s S, count int) S {
	if count < 0 {
		panic("cannot be negative")
	}
	if count > 0 && len(s)*count/count != len(s) {
		panic("the result of (len(x) * count) overflows")
	}
	repeated := make(S, len(s)*count)
	for done := copy(repeated, s); done < len(repeated); done *= 2 {
		copy(repeated[done:], repeated[:done])
	}
	return repeated
}

func SlicesReplace[S ~[]E, E any](s S, i, j int, values ...E) S {
	_ = s[i:j]
	tail, length := s[j:], len(s)-(j-i)+len(values)
	if length > cap(s) {
		grown := append(s[:i], make(S, length-i)...)
		copy(grown[i+copy(grown[i:], values):], tail)
		return grown
	}
	values = SlicesClone(values) // they may lie in s
	result := s[:length]
	copy(result[i+len(values):], tail)
	copy(result[i:], values)
	clear(s[min(length, len(s)):])
	return result
}

func SlicesInsert[S ~[]E, E any](s S, i int, values ...E) S {
	_ = s[i:]
	return SlicesReplace(s, i, i, values...)
}

func SlicesDelete[S ~[]E, E any](s S, i, j int) S {
	_ = s[i:j:len(s)]
	return SlicesReplace(s, i, j)
}

func SlicesDeleteFunc[S ~[]E, E any](s S, unwanted func(E) bool) S {
	kept := s[:0]
	for _, x := range s {
		if !unwanted(x) {
			kept = append(kept, x)
		}
	}
	clear(s[len(kept):])
	return kept
}

func SlicesCompact[S ~[]E, E comparable](s S) S {
	return SlicesCompactFunc(s, func(x, y E) bool { return x == y })
}

func SlicesCompactFunc[S ~[]E, E any](s S, equal func(E, E) bool) S {
	var previous E
	first := true
	return SlicesDeleteFunc(s, func(x E) bool {
		repeats := !first && equal(x, previous)
		previous, first = x, false
		return repeats
	})
}

func SlicesReverse[S ~[]E, E any](s S) {
	for i := range len(s) / 2 {
		j := len(s) - 1 - i
		s[i], s[j] = s[j], s[i]
	}
}

// fold combines the elements, of which the named function needs at least one.
func fold[E any](s []E, name string, combine func(best, x E) E) E {
	if len(s) == 0 {
		panic("slices." + name + ": empty list")
	}
	best := s[0]
	for _, x := range s[1:] {
		best = combine(best, x)
	}
	return best
}

func SlicesMin[S ~[]E, E cmp.Ordered](s S) E {
	return fold(s, "Min", func(best, x E) E { return min(best, x) })
}

func SlicesMax[S ~[]E, E cmp.Ordered](s S) E {
	return fold(s, "Max", func(best, x E) E { return max(best, x) })
}

func SlicesMinFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return fold(s, "MinFunc", func(best, x E) E {
		if compare(x, best) < 0 {
			return x
		}
		return best
	})
}

func SlicesMaxFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return fold(s, "MaxFunc", func(best, x E) E {
		if compare(x, best) > 0 {
			return x
		}
		return best
	})
}

// The sorts go through package sort, whose algorithms are those of
// package slices, so that equal elements end up in the same order.

func SlicesSort[S ~[]E, E cmp.Ordered](s S) {
	switch plain := any([]E(s)).(type) {
	case []float64:
		sort.Float64s(plain)
	case []int:
		sort.Ints(plain)
	case []string:
		sort.Strings(plain)
	default:
		sort.Slice(s, func(i, j int) bool { return cmp.Less(s[i], s[j]) })
	}
}

func SlicesSortFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	sort.Slice(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesSortStableFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	sort.SliceStable(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesSorted[E cmp.Ordered](seq iter.Seq[E]) []E {
	all := SlicesCollect(seq)
	SlicesSort(all)
	return all
}

func SlicesSortedFunc[E any](seq iter.Seq[E], compare func(E, E) int) []E {
	all := SlicesCollect(seq)
	SlicesSortFunc(all, compare)
	return all
}

func SlicesSortedStableFunc[E any](seq iter.Seq[E], compare func(E, E) int) []E {
	all := SlicesCollect(seq)
	SlicesSortStableFunc(all, compare)
	return all
}

func SlicesIsSorted[S ~[]E, E cmp.Ordered](s S) bool { return SlicesIsSortedFunc(s, cmp.Compare[E]) }

func SlicesIsSortedFunc[S ~[]E, E any](s S, compare func(a, b E) int) bool {
	return sort.SliceIsSorted(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesBinarySearch[S ~[]E, E cmp.Ordered](s S, target E) (int, bool) {
	return SlicesBinarySearchFunc(s, target, cmp.Compare[E])
}

func SlicesBinarySearchFunc[S ~[]E, E, T any](s S, target T, compare func(E, T) int) (int, bool) {
	i := sort.Search(len(s), func(i int) bool { return compare(s[i], target) >= 0 })
	return i, i < len(s) && compare(s[i], target) == 0
}
