// Package symbols holds the packages that a cell can import: their type data,
// their compiled values, and the doc comments of our own.
package symbols

//go:generate go run ./generate

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/gcexportdata"

	"kalmanac/internal/eval/symbols/binding"
	_ "kalmanac/internal/eval/symbols/outside" // registers its packages
	_ "kalmanac/internal/eval/symbols/own"     // registers its packages
)

// OwnPrefix starts the path of each of our own packages.
const OwnPrefix = "kalmanac/stdlib/"

// Paths returns the importable paths in alphabetical order.
func Paths() []string { return slices.Sorted(maps.Keys(binding.Registry)) }

// Preloaded returns the paths of the packages that need no import, by name.
func Preloaded() map[string]string {
	paths := map[string]string{"fmt": "fmt", "math": "math", "mat": "gonum.org/v1/gonum/mat"}
	for p := range binding.Registry {
		if path.Dir(p)+"/" == OwnPrefix {
			paths[path.Base(p)] = p
		}
	}
	return paths
}

var imported = struct {
	sync.Mutex
	all  map[string]*types.Package // with the parts of other packages that the read ones mention
	read map[string]bool
}{all: map[string]*types.Package{}, read: map[string]bool{}}

// Import returns the type data of an importable package.
func Import(path string) (*types.Package, error) {
	entry, ok := binding.Registry[path]
	if !ok {
		return nil, fmt.Errorf("package %q is not available", path)
	}
	imported.Lock()
	defer imported.Unlock()
	if imported.read[path] {
		return imported.all[path], nil
	}
	pkg, err := gcexportdata.Read(strings.NewReader(entry.Export), token.NewFileSet(), imported.all, path)
	if err != nil {
		return nil, err
	}
	for name, value := range entry.Load().Constants {
		localize(pkg.Scope().Lookup(name).(*types.Const), reflect.ValueOf(value))
	}
	imported.read[path] = true
	return pkg, nil
}

// localize gives a constant the value that it has on this operating system.
func localize(c *types.Const, v reflect.Value) {
	value := constant.MakeString(v.String())
	if v.CanInt() {
		value = constant.MakeInt64(v.Int())
	}
	*c = *types.NewConst(c.Pos(), c.Pkg(), c.Name(), c.Type(), value)
}

func bindings(path string) *binding.Package {
	if entry, ok := binding.Registry[path]; ok {
		return entry.Load()
	}
	return &binding.Package{}
}

// Value returns a compiled function or a pointer to a compiled variable, or else nil.
func Value(path, name string) any { return bindings(path).Values[name] }

// Proxy returns the maker of stand-ins for a compiled interface, or nil if the interface cannot be
// implemented outside its package. A package may look for more methods than it asks for, as math/rand
// does for Uint64, so the stand-in is that of its largest interface whose methods the object has.
func Proxy(iface reflect.Type, has func(reflect.Method) bool) func(binding.Proxy) any {
	pkg, best := bindings(iface.PkgPath()), iface
	for _, name := range slices.Sorted(maps.Keys(pkg.Proxies)) {
		other := reflect.TypeOf(pkg.Types[name]).Elem()
		lacks := slices.ContainsFunc(slices.Collect(other.Methods()), func(m reflect.Method) bool { return !has(m) })
		if !lacks && other.NumMethod() > best.NumMethod() && other.Implements(iface) {
			best = other
		}
	}
	return pkg.Proxies[best.Name()]
}
