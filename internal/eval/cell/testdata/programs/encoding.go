package main

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"strings"
	"sync"
	"text/template"
	"time"
)

type Level int

func (l Level) MarshalText() ([]byte, error)  { return []byte(strings.Repeat("*", int(l))), nil }
func (l *Level) UnmarshalText(b []byte) error { *l = Level(len(b)); return nil }

type Pair struct{ a, b int }

func (p Pair) MarshalJSON() ([]byte, error) { return json.Marshal([]int{p.a, p.b}) }
func (p *Pair) UnmarshalJSON(data []byte) error {
	var list [2]int
	err := json.Unmarshal(data, &list)
	p.a, p.b = list[0], list[1]
	return err
}

type ByPointer struct{ N int }

func (*ByPointer) MarshalJSON() ([]byte, error) { return []byte(`"<pointer>"`), nil }

type base struct {
	ID   int `json:"id"`
	Name string
}

type Extra struct{ Note string }

type Tree struct {
	base
	*Extra
	sync.Mutex
	Level    Level           `json:"level,omitempty"`
	Kids     []*Tree         `json:"kids,omitempty"`
	ByLevel  map[Level]Pair  `json:",omitempty"`
	When     time.Time       `json:"when,omitzero"`
	Any      any             `json:"any"`
	Skipped  int             `json:"-"`
	Quoted   float64         `json:",string"`
	Raw      json.RawMessage `json:",omitempty"`
	Pointers [1]ByPointer
	private  int
}

type Shape interface{ Area() float64 }
type Square struct{ Side float64 }

func (s Square) Area() float64 { return s.Side * s.Side }

type Config struct {
	Rate   float64 `json:"rate"`
	Steps  []int
	Nested struct{ On bool }
	Next   *Config
	keep   string
}

type Header struct {
	Magic [2]byte
	Size  uint16
	Scale float32
}

type Item struct {
	XMLName xml.Name `xml:"item"`
	ID      int      `xml:"id,attr"`
	Tags    []string `xml:"tag"`
}

func show(v any) {
	data, err := json.Marshal(v)
	fmt.Println(string(data), err)
}

func main() {
	tree := &Tree{base: base{1, "a<b"}, Extra: &Extra{"n"}, Level: 2, ByLevel: map[Level]Pair{1: {1, 2}, 3: {3, 4}}, Any: Square{2}, Quoted: 1.5,
		Kids: []*Tree{{When: time.Unix(0, 0).UTC(), Any: []any{Level(1), Pair{}}, Raw: []byte(`{"x":1}`)}, nil}}
	show(tree)
	show([]Shape{Square{1}, nil})
	show(map[string]any{"s": Square{3}, "p": ByPointer{1}, "q": &ByPointer{1}, "l": []ByPointer{{1}}})
	show(Square{math.NaN()})
	show([]any{Square{math.Inf(1)}})
	show((*Tree)(nil))
	show(struct{ F func() }{})
	indented, _ := json.MarshalIndent([]Square{{1}, {2}}, "", "  ")
	fmt.Println(string(indented))
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetEscapeHTML(false)
	fmt.Println(encoder.Encode(base{2, "<>"}))

	data, _ := json.Marshal(tree)
	var again Tree
	fmt.Println(json.Unmarshal(bytes.ReplaceAll(data, []byte(`"Pointers"`), []byte(`"other"`)), &again))
	fmt.Println(again.base, again.Note, again.Level, again.ByLevel, again.Any, again.Kids[0].When, again.Kids[1], again.Quoted)

	config := Config{Rate: 1, Steps: []int{9, 9, 9}, keep: "kept"}
	fmt.Println(json.Unmarshal([]byte(`{"steps": [1], "nested": {"on": true}, "next": {"rate": 2, "next": {"rate": 3}}}`), &config))
	fmt.Println(config.Rate, config.Steps, config.Nested, config.Next.Next.Rate, config.keep)
	fmt.Println(json.Unmarshal([]byte(`{"rate": "x"}`), &config), json.Unmarshal([]byte(`[1]`), &config))
	fmt.Println(json.Unmarshal([]byte(`{`), &config), json.Unmarshal([]byte(`{}`), config))
	var squares map[string][]Square
	decoder := json.NewDecoder(strings.NewReader(`{"a": [{"side": 2}]} {"b": [{"x": 1}]}`))
	decoder.DisallowUnknownFields()
	fmt.Println(decoder.Decode(&squares), decoder.Decode(&squares), squares)
	var shape struct{ S Shape }
	fmt.Println(json.Unmarshal([]byte(`{"S": {}}`), &shape) != nil, shape)

	var buffer bytes.Buffer
	fmt.Println(binary.Write(&buffer, binary.BigEndian, Header{[2]byte{1, 2}, 3, 4}), buffer.Bytes(), binary.LittleEndian.Uint16(buffer.Bytes()))
	var header Header
	fmt.Println(binary.Read(&buffer, binary.BigEndian, &header), header, binary.Size(header))
	var list []Square
	fmt.Println(gob.NewEncoder(&buffer).Encode([]Square{{1}, {2}}), gob.NewDecoder(&buffer).Decode(&list), list)
	data, err := xml.Marshal(Item{ID: 1, Tags: []string{"a", "b"}})
	var item Item
	fmt.Println(string(data), err, xml.Unmarshal(data, &item), item)
	page := template.Must(template.New("").Parse("{{range .list}}{{.Note}};{{end}}{{.one.Size}}\n"))
	fmt.Println(page.Execute(os.Stdout, map[string]any{"list": []Extra{{"x"}, {"y"}}, "one": header}))
	mixed := template.Must(template.New("").Parse("{{range .Items}}{{.Note}};{{end}}{{.First.Note}}\n"))
	fmt.Println(mixed.Execute(os.Stdout, &struct {
		Items []any
		First any
	}{[]any{Extra{"x"}, &Extra{"y"}}, Extra{"z"}}))
}
