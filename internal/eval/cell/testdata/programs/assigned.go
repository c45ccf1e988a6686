package main

import "fmt"

// How a later statement uses a variable has no bearing on the order within the one that assigns it.

type Pair struct{ A, B int8 }

func bump(v []int8) int8 { v[0]++; return 1 }

func main() {
	func(v []int8) { p := &Pair{B: v[0] * bump(v)}; fmt.Println(p) }([]int8{1})
	func(v []int8) { p := (*Pair)(&Pair{v[0], bump(v)}); fmt.Println(p) }([]int8{1})
	func(v []int8) { x := v[0] * bump(v); fmt.Println(x) }([]int8{1})
	func(v []int8) { var x = -(v[0] * bump(v)); fmt.Println(x + 1) }([]int8{1})
	func(v []int8) { x, y := v[0], bump(v); fmt.Println(x + y) }([]int8{1})
	func(v []int8) { same := v[0] == bump(v); fmt.Println(same) }([]int8{1})
	func(v []int8) { p := Pair{v[0], bump(v)}; fmt.Println(p, p == Pair{2, 1}) }([]int8{1})
	func(v []int8) { a := [2]int8{v[0], bump(v)}; fmt.Println(a) }([]int8{1})
	func(v []int8) { s := []int8{v[0], bump(v)}; fmt.Println(s, [1][]int8{s}, struct{ a, b []int8 }{s, s}) }([]int8{1})
	func(v []int8) { var x any = v[0] * bump(v); fmt.Println(x) }([]int8{1})
	func(v []int8) { fmt.Println(v[0]*bump(v), v[0]+1, bump(v)) }([]int8{1})
	func(v []int8) { fmt.Println(&Pair{B: v[0]}, bump(v)) }([]int8{1})
	func(v []int8) { fmt.Println(Pair{B: v[0]}, bump(v)) }([]int8{1})
}
