package main

import (
	"fmt"
	"math"
)

type Stack struct {
	items []int
	pops  int
}

func (s *Stack) Pop() int {
	last := s.items[len(s.items)-1]
	s.items, s.pops = s.items[:len(s.items)-1], s.pops+1
	return last
}

func (s Stack) With(n int) int { return s.pops*100 + n }

var (
	total int
	nodes = []struct{ left int }{{}}
	pile  = Stack{items: []int{1, 2, 3}}
)

func bump() int { total += 10; return total }

func grow() int {
	nodes = append(nodes[:len(nodes):len(nodes)], struct{ left int }{})
	return len(nodes)
}

func both() (int, int) { return total, bump() }

func order() {
	fmt.Println(total, bump(), total)
	fmt.Println(total+bump(), []int{total, bump()}, Stack{pops: total}, bump())
	fmt.Println(both())
	nodes[0].left = grow()
	fmt.Println(nodes, len(nodes), grow())
	s := Stack{items: []int{1, 2, 3, 4, 5, 6, 7, 8}}
	fmt.Println(s, s.Pop(), s.items, s.pops, len(s.items), s.Pop(), s.With(s.Pop()))
	fmt.Println(pile, pile.Pop())
	n, done, memo := 0, false, map[int]int{}
	next := func() int { n++; done = !done; memo[0]++; return n }
	fmt.Println(n, done, n > 0, memo[0], next(), float64(n), next())
	a, b := n, next()
	memo[n] = next()
	n += next()
	total = total*2 + bump()
	fmt.Println(a, b, memo, n, total, map[int]int{n: next(), 0: n})
	if n < next() || n == next() {
		fmt.Println("branch", n)
	}
	fmt.Println(n, done && next() > 0, n, a < b || done, next())
	defer fmt.Println(n, next())
}

func numbers() {
	big, tiny, minimum := int64(1<<53+1<<29+1), math.SmallestNonzeroFloat64, math.MinInt64
	negativeZero, nan := math.Copysign(0, -1), math.NaN()
	fmt.Println(float32(big), float32(uint64(big)<<10), float64(uint64(minimum)), float32(tiny), minimum/-1, minimum%-1, -minimum)
	fmt.Println(min(0, negativeZero), max(negativeZero, 0), min(nan, 1), -negativeZero, nan != nan, !(nan < 1), 1/negativeZero)
	keys := map[float64]int{nan: 1, negativeZero: 2}
	keys[nan]++
	keys[0]++
	fmt.Println(len(keys), keys[0], keys[nan])
	clear(keys)
	z := complex(float32(0.1), 3)
	fmt.Println(len(keys), z*z, z/(z-z), complex128(z), -z, z == z, string(rune(big)), []rune("a\xffé"), []byte("é"))
	var none *[2]int
	for i := range *none {
		fmt.Println(i, len(none))
	}
}

func depth(n int) int {
	if n == 0 {
		return 0
	}
	return 1 + depth(n-1)
}

func main() {
	order()
	numbers()
	fmt.Println(depth(3000))
}
