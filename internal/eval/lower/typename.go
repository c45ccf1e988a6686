package lower

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// maxTypeName bounds a name, which aliases can make exponentially long.
const maxTypeName = 10_000

// typeName spells a type as package reflect does, and so as %T does.
func (p *Program) typeName(t types.Type) string {
	w := nameWriter{outerArguments: p.outerArguments}
	w.write(t)
	return w.String()
}

// outerArguments returns the type arguments of the function that a type is declared in, which are part
// of its name. go/ssa copies such a type for each instance, and that is the first to mention it.
func (p *Program) outerArguments(name *types.TypeName) []types.Type {
	if fn := p.lowering; fn != nil && p.localArguments[name] == nil && fn.Syntax() != nil {
		if body := fn.Syntax(); body.Pos() <= name.Pos() && name.Pos() < body.End() {
			p.localArguments[name] = fn.TypeArgs()
		}
	}
	return p.localArguments[name]
}

type nameWriter struct {
	strings.Builder
	outerArguments func(*types.TypeName) []types.Type
	inArguments    bool // among type arguments a package goes by its path
}

func (w *nameWriter) print(parts ...any) {
	for _, part := range parts {
		if t, ok := part.(types.Type); ok {
			w.write(t)
		} else {
			fmt.Fprint(w, part)
		}
	}
}

func (w *nameWriter) list(n int, separator string, item func(i int)) {
	for i := range n {
		if i > 0 {
			w.print(separator)
		}
		item(i)
	}
}

// braces writes the members of a struct or interface.
func (w *nameWriter) braces(keyword string, n int, member func(i int)) {
	if n == 0 {
		w.print(keyword, " {}")
		return
	}
	w.print(keyword, " { ")
	w.list(n, "; ", member)
	w.print(" }")
}

func (w *nameWriter) write(t types.Type) {
	if w.Len() > maxTypeName {
		return
	}
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		w.print(kindOf(t))
	case *types.Named:
		w.named(t)
	case *types.Pointer:
		w.print("*", t.Elem())
	case *types.Slice:
		w.print("[]", t.Elem())
	case *types.Array:
		w.print("[", t.Len(), "]", t.Elem())
	case *types.Map:
		w.print("map[", t.Key(), "]", t.Elem())
	case *types.Chan:
		if inner, ok := t.Elem().(*types.Chan); ok && inner.Dir() == types.RecvOnly && t.Dir() == types.SendRecv {
			w.print("chan (", inner, ")")
		} else {
			w.print(chanDirs[t.Dir()], " ", t.Elem())
		}
	case *types.Signature:
		w.print("func")
		w.signature(t)
	case *types.Struct:
		w.braces("struct", t.NumFields(), func(i int) {
			if !t.Field(i).Embedded() {
				w.print(t.Field(i).Name(), " ")
			}
			if w.write(t.Field(i).Type()); t.Tag(i) != "" {
				w.print(" ", strconv.Quote(t.Tag(i)))
			}
		})
	case *types.Interface:
		w.braces("interface", t.NumMethods(), func(i int) {
			if m := t.Method(i); !m.Exported() {
				w.print(m.Pkg().Name(), ".")
			}
			w.print(t.Method(i).Name())
			w.signature(t.Method(i).Signature())
		})
	}
}

func (w *nameWriter) named(t *types.Named) {
	if pkg := t.Obj().Pkg(); pkg != nil && w.inArguments {
		w.print(pkg.Path(), ".")
	} else if pkg != nil {
		w.print(pkg.Name(), ".")
	}
	w.print(t.Obj().Name())
	outer, own := w.outerArguments(t.Obj()), slices.Collect(t.TypeArgs().Types())
	if len(outer)+len(own) > 0 {
		defer func(outer bool) { w.inArguments = outer }(w.inArguments)
		w.inArguments = true
		w.print("[")
		w.list(len(outer), ",", func(i int) { w.write(outer[i]) })
		if len(outer) > 0 && len(own) > 0 {
			w.print(";")
		}
		w.list(len(own), ",", func(i int) { w.write(own[i]) })
		w.print("]")
	}
}

func (w *nameWriter) signature(sig *types.Signature) {
	params, results := sig.Params(), sig.Results()
	w.print("(")
	w.list(params.Len(), ", ", func(i int) {
		if sig.Variadic() && i == params.Len()-1 {
			w.print("...", elemOf(params.At(i).Type()))
		} else {
			w.write(params.At(i).Type())
		}
	})
	w.print(")")
	if results.Len() == 1 {
		w.print(" ", results.At(0).Type())
	} else if results.Len() > 1 {
		w.print(" (")
		w.list(results.Len(), ", ", func(i int) { w.write(results.At(i).Type()) })
		w.print(")")
	}
}
