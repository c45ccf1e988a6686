// Package binding is the form in which generated code describes a compiled package.
package binding

import (
	"encoding/json"
	"fmt"
	"sync"
)

// A Package is the compiled side of an importable package.
type Package struct {
	Values    map[string]any             // functions, and pointers to variables
	Types     map[string]any             // nil pointers to the types
	Constants map[string]any             // only those that differ between operating systems
	Proxies   map[string]func(Proxy) any // by interface name
	Docs      map[string]string          // by "Name" or "Type.Member"; the package's own is at ""
}

// An Entry is a registered package. Nothing of it is built until Load is called.
type Entry struct {
	Export string // type data, as gcexportdata writes it
	Load   func() *Package
}

// Registry holds the entries by import path. It is complete once initialisation is over.
var Registry = map[string]Entry{}

// Register adds a package to the registry.
func Register(path, export string, load func() *Package) {
	Registry[path] = Entry{export, sync.OnceValue(load)}
}

// An Object is a value whose type was declared in a cell.
type Object interface {
	fmt.Formatter
	json.Marshaler
	// Call runs a method, given pointers to its arguments and then to its results.
	Call(method string, operands ...any)
}

// A Proxy is embedded by the generated types that let an Object satisfy a compiled interface.
type Proxy struct{ Object Object }

// Proxied returns the object behind the proxy.
func (p Proxy) Proxied() Object { return p.Object }

// Format prints the object and not the proxy.
func (p Proxy) Format(state fmt.State, verb rune) { p.Object.Format(state, verb) }

// MarshalJSON encodes the object and not the proxy.
func (p Proxy) MarshalJSON() ([]byte, error) { return p.Object.MarshalJSON() }
