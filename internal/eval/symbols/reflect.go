package symbols

import (
	"reflect"
	"sync"
)

// Type returns the compiled type of that name, or nil. Besides the exported types of importable
// packages it finds those that they only mention, such as the type of binary.LittleEndian.
func Type(path, name string) reflect.Type {
	if pointer, ok := bindings(path).Types[name]; ok {
		return reflect.TypeOf(pointer).Elem()
	}
	mentioned.Lock()
	defer mentioned.Unlock()
	key := path + "." + name
	for _, p := range append([]string{path}, importedPaths()...) {
		if mentioned.named[key] != nil {
			break
		}
		mentioned.addPackage(p)
	}
	return mentioned.named[key]
}

func importedPaths() []string {
	imported.Lock()
	defer imported.Unlock()
	var paths []string
	for path := range imported.read {
		paths = append(paths, path)
	}
	return paths
}

// A typeIndex holds the named types that can be reached from some packages.
type typeIndex struct {
	sync.Mutex
	named map[string]reflect.Type
	seen  map[reflect.Type]bool
}

var mentioned = typeIndex{named: map[string]reflect.Type{}, seen: map[reflect.Type]bool{}}

func (x *typeIndex) addPackage(path string) {
	for _, members := range []map[string]any{bindings(path).Values, bindings(path).Types} {
		for _, member := range members {
			x.add(reflect.TypeOf(member))
		}
	}
}

func (x *typeIndex) add(t reflect.Type) {
	if x.seen[t] {
		return
	}
	x.seen[t] = true
	if t.PkgPath() != "" {
		x.named[t.PkgPath()+"."+t.Name()] = t
		x.add(reflect.PointerTo(t))
	}
	for method := range t.Methods() {
		if method.IsExported() {
			x.add(method.Type)
		}
	}
	switch t.Kind() {
	case reflect.Map:
		x.add(t.Key())
		x.add(t.Elem())
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		x.add(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if field.IsExported() || field.Anonymous {
				x.add(field.Type)
			}
		}
	case reflect.Func:
		for in := range t.Ins() {
			x.add(in)
		}
		for out := range t.Outs() {
			x.add(out)
		}
	}
}
