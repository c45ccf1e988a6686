package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"sort"
	"strings"
	"time"
)

type Point struct {
	X, Y   int
	hidden int
}
type Key string
type Tree struct {
	V    any
	Kids []Tree
}
type Shape interface{ Area() int }

func (p Point) Area() int { return p.X * p.Y }

type Seven struct{ V int }

func (s *Seven) IsZero() bool { return s.V == 7 }

type Sparse struct {
	A Point   `json:",omitzero"`
	B Seven   `json:",omitzero"`
	C *Seven  `json:",omitzero"`
	D float64 `json:",omitzero"`
}

type Counter struct{ bytes int }

func (c *Counter) UnmarshalJSON(b []byte) error { c.bytes += len(b); return nil }

type Level int

func (l Level) MarshalText() ([]byte, error)  { return fmt.Append(nil, "L", int(l)), nil }
func (l *Level) UnmarshalText(b []byte) error { *l = Level(len(b)); return nil }

type Broken string

func (b Broken) MarshalJSON() ([]byte, error) {
	if b == "" {
		return nil, io.EOF
	}
	return []byte(b), nil
}

type (
	Small int8
	Left  struct{ Both, Tagged, Deep int }
	Right struct {
		Both  int
		Other int `json:"Tagged"`
	}
	private struct{ Z int }
	Outer   struct {
		Left
		*Right
		*private
		Deep    int
		Skipped int     `json:"-"`
		Quoted  Small   `json:",string"`
		Pointer *Small  `json:",string"`
		Text    Key     `json:",string"`
		Level   Level   `json:",string"`
		Ratio   float64 `json:"r,omitempty"`
		When    time.Time
		Raw     json.RawMessage
		Bytes   Blob
		Levels  map[Level]Level
		ByInt   map[Small]Point
		ByTime  map[time.Time]Key
	}
	Blob []byte
)

type Sorter struct{ N int }

func (Sorter) Len() int           { return 0 }
func (Sorter) Less(i, j int) bool { return false }
func (Sorter) Swap(i, j int)      {}

func encode(v any) {
	data, err := json.Marshal(v)
	fmt.Println(string(data), err)
}

func decode(text string, target any) {
	err := json.Unmarshal([]byte(text), target)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		fmt.Print("at ", mismatch.Offset, ": ")
	}
	fmt.Println(err)
}

func main() {
	var p Point
	envelope := struct{ Data any }{&p}
	decode(`{"data": {"X": 1}}`, &envelope)
	var held any = &p
	decode(`{"Y": 2}`, &held)
	fmt.Printf("%v %T %T\n", p, envelope.Data, held)
	var count int
	list := []any{&p, &count, p}
	decode(` [{"X": 3}, 4, 5] `, &list)
	var shape, noShape Shape = &p, nil
	decode(`{"\u0079": 6}`, &shape)
	decode(`{"y": 7}`, &noShape)
	fmt.Println(p, count, list[2], shape.Area(), noShape)
	decode(`null`, &shape)
	fmt.Println(shape)

	stream := json.NewDecoder(strings.NewReader(`{"Kids": [{"V": 12345678901234567890}]} {"Kids": [{"W": 1, "V": "\"}"}]}`))
	stream.UseNumber()
	stream.DisallowUnknownFields()
	var tree Tree
	fmt.Println(stream.Decode(&tree), tree.Kids[0].V)
	fmt.Println(stream.Decode(&tree), tree, stream.Decode(&tree))

	var counters struct {
		One  Counter
		Many []Counter
	}
	decode(`{"One": 1, "One": 22, "Many": [1, null]}`, &counters)
	old := &Point{1, 2, 3}
	values, pointers := map[Key]Point{"a": *old, "b": *old}, map[Key]*Point{"a": old}
	decode(`{"a": {"X": 5}}`, &values)
	decode(`{"a": {"X": 5}}`, &pointers)
	shared := struct{ A, B *Point }{&p, &p}
	decode(`{"A": {"X": 8}}`, &shared)
	slice, array, empty := []Point{*old}, [2]Point{*old, *old}, []Point(nil)
	decode(`[{"X": 5}, {"X": 6}]`, &slice)
	decode(`[{}]`, &array)
	decode(`[]`, &empty)
	fmt.Println(counters, values, *pointers["a"], *old, p, slice, array, empty == nil)

	var outer Outer
	decode(`{"Both": 1, "Tagged": 2, "Deep": 3, "Skipped": 4, "Quoted": "5", "Pointer": "6", "Text": "\"t\"", "Level": "\"abc\"",
		"R": 1e3, "When": "2020-01-02T00:00:00Z", "Raw": [1, 2], "Bytes": "AQI=", "Levels": {"ab": "c"}, "ByInt": {"-1": {}},
		"ByTime": {"2020-01-02T00:00:00Z": "k"}}`, &outer)
	encode(outer)
	for _, text := range []string{
		`{"Z": 1}`, `{"Quoted": 5}`, `{"Quoted": "500"}`, `{"Pointer": null}`, `{"Tagged": "x", "Deep": 9}`, `{"When": "x", "Deep": 10}`,
		`{"Bytes": "!"}`, `{"Bytes": {}}`, `{"Levels": {"a": 1}}`, `{"ByInt": {"x": {}}}`, `{"ByInt": {"1": {"X": []}}}`, `[]`, `true`, `{`,
	} {
		decode(text, &outer)
	}
	fmt.Println(outer.Deep, outer.Pointer)
	decode(`{"Kids": [{"Kids": 3}]}`, &tree)
	decode(`{}`, p)
	decode(`{}`, (*Point)(nil))
	decode(`{}`, new(map[Point]int))

	encode(Sparse{A: Point{hidden: 1}, B: Seven{7}, C: &Seven{7}})
	encode(&Sparse{})
	encode(struct{ S sort.Interface }{Sorter{1}})
	encode([]sort.Interface{Sorter{2}})
	encode([]Broken{""})
	encode(Broken("{"))
	encode(struct{ F func(Point) }{})
	encode(map[Point]int{})
	encode(Sparse{D: math.NaN()})
}
