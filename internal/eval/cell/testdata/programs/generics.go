package main

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
)

type Row struct {
	key, id int
}

type Floats []float64

func show[S ~[]E, E any](s S) { fmt.Println(s, s == nil, s[:cap(s)]) }

func catch(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

// library calls each generic function of the standard library, on random slices.
func library(random *rand.Rand) {
	n := random.IntN(40)
	rows, xs := make([]Row, n, n+random.IntN(4)), make(Floats, n)
	for i := range rows {
		rows[i], xs[i] = Row{random.IntN(5), i}, []float64{0, 1, 2, 2.5, math.NaN(), math.Inf(-1), 7, 8, 9, 10}[random.IntN(10)]
	}
	byKey := func(a, b Row) int { return cmp.Compare(a.key, b.key) }
	same := func(a, b Row) bool { return a.key == b.key }
	odd := func(r Row) bool { return r.key%2 == 1 }
	i := random.IntN(n + 1)
	j := i + random.IntN(n-i+1)
	for _, change := range []func([]Row) []Row{
		func(s []Row) []Row { return slices.Insert(s, i, s[:j-i]...) },
		func(s []Row) []Row { return slices.Insert(s, j, Row{}) },
		func(s []Row) []Row { return slices.Replace(s, i, j, s[i/2:i]...) },
		func(s []Row) []Row { return slices.Delete(s, i, j) },
		func(s []Row) []Row { return slices.DeleteFunc(s, odd) },
		func(s []Row) []Row { return slices.CompactFunc(s, same) },
		func(s []Row) []Row { return slices.Grow(s, i) },
		func(s []Row) []Row { return slices.Concat(s[:i], s[j:]) },
		func(s []Row) []Row { return slices.Repeat(s[:i/8], j%4) },
		func(s []Row) []Row { slices.SortFunc(s, byKey); return s },
		func(s []Row) []Row { slices.SortStableFunc(s, byKey); return s },
		func(s []Row) []Row { slices.Reverse(s); return s },
		slices.Clip[[]Row], slices.Clone[[]Row],
	} {
		s := append(make([]Row, 0, cap(rows)), rows...)
		show(change(s))
		show(s)
	}
	sorted := slices.Sorted(slices.Values(xs))
	fmt.Println(sorted, slices.IsSorted(sorted), slices.IsSorted(xs), slices.IsSortedFunc(rows, byKey), slices.Compact(slices.Clone(sorted)))
	fmt.Println(slices.BinarySearch(sorted, 2))
	fmt.Println(slices.BinarySearch(sorted, math.NaN()))
	fmt.Println(slices.BinarySearchFunc(slices.SortedFunc(slices.Values(rows), byKey), Row{3, 0}, byKey))
	fmt.Println(slices.SortedStableFunc(slices.Values(rows), byKey), slices.Collect(slices.Chunk(xs, 1+i)))
	fmt.Println(slices.Index(xs, 2), slices.Contains(xs, math.NaN()), slices.IndexFunc(rows, odd), slices.ContainsFunc(rows[:i], odd))
	fmt.Println(slices.Equal(xs, xs), slices.EqualFunc(rows[:i], rows[:j], same), slices.Compare(xs[i:], xs[j:]), slices.CompareFunc(rows[:i], rows[:j], byKey))
	catch(func() {
		fmt.Println(slices.Min(xs[i:j]), slices.Max(xs[i:j]), slices.MinFunc(rows, byKey), slices.MaxFunc(rows, byKey))
	})
	catch(func() { slices.Delete(rows, j+1, i) })
	catch(func() { slices.Insert(rows, n+1) })

	m := maps.Collect(slices.All(rows[:i]))
	other := maps.Clone(m)
	maps.Insert(other, slices.Backward(rows[j:]))
	fmt.Println(m, maps.Equal(m, other), maps.EqualFunc(m, other, same), maps.Clone(map[int]Row(nil)) == nil)
	maps.DeleteFunc(other, func(_ int, r Row) bool { return odd(r) })
	maps.Copy(m, other)
	fmt.Println(slices.Sorted(maps.Keys(m)), len(slices.AppendSeq(rows[:0:0], maps.Values(m))), len(maps.Collect(maps.All(m))))
	for k := 1; k < len(xs); k++ {
		fmt.Print(cmp.Compare(xs[k-1], xs[k]), cmp.Less(xs[k-1], xs[k]), cmp.Or(0, xs[k-1], xs[k]), " ")
	}
}

type Tree[T cmp.Ordered] struct {
	left, right *Tree[T]
	value       T
}

func (t *Tree[T]) Add(v T) *Tree[T] {
	switch {
	case t == nil:
		return &Tree[T]{value: v}
	case v < t.value:
		t.left = t.left.Add(v)
	default:
		t.right = t.right.Add(v)
	}
	return t
}

func (t *Tree[T]) All(yield func(T) bool) { t.walk(yield) }

func (t *Tree[T]) walk(yield func(T) bool) bool {
	return t == nil || t.left.walk(yield) && yield(t.value) && t.right.walk(yield)
}

func (t *Tree[T]) String() string { return fmt.Sprint(slices.Collect(t.All)) }

type Vector[T any] = []T

func first(text string) (found string, err error) {
	for word := range strings.FieldsSeq(text) {
		defer func() {
			if r := recover(); r != nil {
				err = fmt.Errorf("%v", r)
			}
			found += "!"
		}()
		if word == "boom" {
			panic(word)
		} else if len(word) > 3 {
			return word, nil
		}
	}
	return "none", nil
}

func iterators() {
	var tree *Tree[string]
	for _, word := range slices.Clone(Vector[string]{"m", "c", "x", "a"}) {
		tree = tree.Add(word)
	}
	fmt.Printf("%v %T\n", tree, tree)
	next, stop := iter.Pull(tree.All)
	fmt.Println(next())
	fmt.Println(next())
	stop()
	fmt.Println(next())
	pair, stop := iter.Pull2(slices.All([]Row{{1, 2}}))
	defer stop()
	fmt.Println(pair())
	fmt.Println(pair())
	failing, _ := iter.Pull(func(func(int) bool) { panic("in the sequence") })
	catch(func() { failing() })
	fmt.Println(first("a bb long x"))
	fmt.Println(first("a boom"))
	once := sync.OnceValue(func() Row { fmt.Println("once"); return Row{1, 1} })
	twice := sync.OnceValues(func() (int, error) { return 2, nil })
	fmt.Println(once(), once(), rand.N(uint8(1)))
	fmt.Println(twice())
	names := []Word{"b", "a"}
	slices.Sort(names)
	fmt.Println(names, *new(1.5), *new(Row{1, 2}))
}

type Word string

func boxed[T any](x T) []any {
	type box struct{ V T }
	type pair[U any] struct{}
	return []any{box{x}, pair[Word]{}}
}

func main() {
	for seed := range uint64(25) {
		library(rand.New(rand.NewPCG(seed, 2)))
	}
	iterators()
	fmt.Printf("%#v %#v %t\n", boxed(1), boxed(Word("")), boxed(1)[0] == boxed(1)[0])
}
