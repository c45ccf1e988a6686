package main

import (
	"bufio"
	"container/heap"
	"container/list"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"io/fs"
	oldrand "math/rand"
	"math/rand/v2"
	"os"
	"sort"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"
)

type Code int

func (c Code) Error() string { return "code " + strconv.Itoa(int(c)) }

type Wrap struct {
	Op  string
	Err error
}

func (w *Wrap) Error() string { return w.Op + ": " + w.Err.Error() }
func (w *Wrap) Unwrap() error { return w.Err }
func (w *Wrap) Timeout() bool { return true }

type Many []error

func (m Many) Error() string   { return fmt.Sprint(len(m), " errors") }
func (m Many) Unwrap() []error { return m }

type Fuzzy struct{}

func (Fuzzy) Error() string        { return "fuzzy" }
func (Fuzzy) Is(target error) bool { return target == io.EOF }

func errs() {
	err := fmt.Errorf("top: %w", Many{Fuzzy{}, &Wrap{"open", Code(4)}})
	var code Code
	var wrap *Wrap
	var timeout interface{ Timeout() bool }
	var many Many
	var path *fs.PathError
	fmt.Println(errors.Is(err, Code(4)), errors.Is(err, Code(5)), errors.Is(err, io.EOF), errors.Is(err, Many{}))
	fmt.Println(errors.As(err, &code), errors.As(err, &wrap), errors.As(err, &timeout), errors.As(err, &many), errors.As(err, &path))
	fmt.Println(code, wrap, timeout.Timeout(), many, errors.Unwrap(wrap) == Code(4))
	fmt.Println(errors.AsType[*Wrap](err))
	_, err = os.Open("/no/such/file")
	fmt.Println(errors.As(&Wrap{"x", err}, &path), path.Op, errors.Is(&Wrap{"x", err}, fs.ErrNotExist))
	_, err = strconv.Atoi("x")
	if e, ok := err.(*strconv.NumError); ok {
		fmt.Println(e.Func, e.Err == strconv.ErrSyntax)
	}
	counts := map[error]int{Code(1): 1, io.EOF: 2}
	fmt.Println(counts[Code(1)], counts[io.EOF], counts[Code(2)], any(error(Code(1))) == any(Code(1)))
}

type Counter struct{ state uint64 }

func (c *Counter) Uint64() uint64 { c.state = c.state*6364136223846793005 + 1; return c.state }

func (c *Counter) Int63() int64    { return int64(c.Uint64() >> 1) }
func (c *Counter) Seed(seed int64) { c.state = uint64(seed) }

type Hilbert int

func (h Hilbert) Dims() (int, int)    { return int(h), int(h) }
func (h Hilbert) At(i, j int) float64 { return 1 / float64(i+j+1) }
func (h Hilbert) T() mat.Matrix       { return h }

type Labelled struct {
	*mat.Dense
	label string
}

type Upper struct{ io.Reader }

func (u Upper) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	copy(p, strings.ToUpper(string(p[:n])))
	return n, err
}

type Tally struct {
	strings.Builder
	sync.Mutex
}

type Queue struct{ sort.IntSlice }

func (q *Queue) Push(x any) { q.IntSlice = append(q.IntSlice, x.(int)) }
func (q *Queue) Pop() any {
	last := q.IntSlice[q.Len()-1]
	q.IntSlice = q.IntSlice[:q.Len()-1]
	return last
}

type Person struct {
	name string
	age  int
}

type ByAge []Person

func (a ByAge) Len() int           { return len(a) }
func (a ByAge) Less(i, j int) bool { return a[i].age < a[j].age }
func (a ByAge) Swap(i, j int)      { a[i], a[j] = a[j], a[i] }

type key struct{}

type Gray uint8

func (g Gray) RGBA() (r, _, b, a uint32) { return uint32(g) << 8, 0, 0, 0xffff }

func library() {
	source := &Counter{1}
	normal := distuv.Normal{Mu: 1, Sigma: 2, Src: source}
	fmt.Println(rand.New(source).IntN(1000), normal.Rand(), normal.Src.(*Counter) == source)
	fmt.Println(oldrand.New(source).Uint64())
	var product mat.Dense
	product.Mul(Hilbert(2), Labelled{mat.NewDense(2, 1, []float64{1, 2}), "b"})
	fmt.Printf("%.4f\n%v %v\n", mat.Formatted(&product), product.RawMatrix().Stride, mat.Matrix(Hilbert(3)).T().(Hilbert))
	result, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { return (x[0] - 2) * (x[0] - 2) }}, []float64{0}, nil, &optimize.NelderMead{})
	fmt.Printf("%.3f %v %v\n", result.X, result.Status, err)

	var tally Tally
	var locker sync.Locker = &tally
	locker.Lock()
	fmt.Println(io.Copy(&tally, bufio.NewReader(Upper{strings.NewReader("abc")})))
	tally.Unlock()
	_, isWriter := locker.(io.StringWriter)
	_, isCloser := locker.(io.Closer)
	fmt.Println(tally.String(), isWriter, isCloser, &tally)

	queue := &Queue{sort.IntSlice{5, 2}}
	heap.Init(queue)
	heap.Push(queue, 1)
	fmt.Println(heap.Pop(queue), heap.Pop(queue), queue.Len())
	people := []Person{{"a", 3}, {"b", 1}, {"c", 3}, {"d", 2}}
	sort.Sort(sort.Reverse(ByAge(people)))
	fmt.Println(people)
	sort.SliceStable(people, func(i, j int) bool { return people[i].age < people[j].age })
	fmt.Println(people)

	items := list.New()
	items.PushBack(people[0])
	var table sync.Map
	table.Store(key{}, &people[1])
	found, _ := table.Load(key{})
	ctx := context.WithValue(context.Background(), key{}, Code(7))
	var latest atomic.Pointer[Person]
	fmt.Println(latest.Load(), latest.CompareAndSwap(nil, &people[2]), latest.Load().name)
	fmt.Println(items.Front().Value.(Person).name, found.(*Person).name, ctx.Value(key{}).(error))

	picture := image.NewRGBA(image.Rect(0, 0, 1, 1))
	picture.Set(0, 0, Gray(9))
	fmt.Println(picture.At(0, 0), color.GrayModel.Convert(Gray(200)))
	type Sizer interface{ Len() int }
	type Wrong interface{ Len() float64 }
	for _, v := range []any{&tally, strings.NewReader("ab"), ByAge{}, time.Second, nil} {
		_, wrong := v.(Wrong)
		switch v := v.(type) {
		case Sizer:
			fmt.Println("sized", v.Len(), wrong)
		case fmt.Stringer, nil:
			fmt.Println("other", v)
		}
	}
	write, format := (*strings.Builder).WriteString, time.Unix(0, 0).UTC().Format
	write(&tally.Builder, format(time.DateOnly))
	fmt.Println(fmt.Stringer.String(&tally))
}

type State func(int) (State, string)

type Nested map[string]Nested

type Link struct {
	next  *Link
	ring  [1]Ring
	inbox chan Link
}

type Ring struct{ links []Link }

func recursive() {
	var even, odd State
	even = func(int) (State, string) { return odd, "even" }
	odd = func(int) (State, string) { return even, "odd" }
	state, name := even(0)
	state, next := state(1)
	fmt.Println(name, next, state != nil, Nested{"a": {"b": nil}})
	link := Link{inbox: make(chan Link, 1)}
	link.inbox <- Link{ring: [1]Ring{{[]Link{{}}}}}
	fmt.Println(<-link.inbox, link.next)
}

func panics() {
	var none *Person
	var nothing any
	var empty map[Code]int
	zero := 0
	for _, f := range []func(){
		func() { _ = none.age },
		func() { _ = ByAge{}[zero] },
		func() { _ = "abc"[2:zero] },
		func() { _ = make([]Person, 1)[:zero+2] },
		func() { _ = 1 / zero },
		func() { _ = 1 << (zero - 1) },
		func() { empty[0]++ },
		func() { _ = nothing.(Person) },
		func() { _ = any(Code(1)).(Person) },
		func() { _ = any(Code(1)).(io.Reader) },
		func() { _ = any(ByAge{}) == any(ByAge{}) },
		func() { _ = map[any]int{ByAge{}: 1} },
		func() { _ = [2]int([]int{1}) },
		func() { _ = make([]int, zero-1) },
		func() { var c chan Code; close(c) },
		func() { c := make(chan Code); close(c); c <- 1 },
		func() { panic(Code(3)) },
		func() { panic(nil) },
		func() { defer panic("second"); panic("first") },
		func() { sort.Slice([]int{1, 2}, func(i, j int) bool { panic(Person{"p", 1}) }) },
		func() { mat.NewDense(1, 2, nil).At(3, 0) },
	} {
		func() {
			defer func() {
				r := recover()
				_, isError := r.(error)
				fmt.Println(r, isError)
			}()
			f()
		}()
	}
}

func main() {
	errs()
	library()
	recursive()
	panics()
}
