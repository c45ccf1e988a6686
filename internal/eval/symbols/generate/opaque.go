package main

import (
	"go/token"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/packages"
)

// An opaquer strips from types what no cell can use: their unexported fields, and the unexported
// methods that no interface asks for. The type data then changes only when the API does.
type opaquer struct {
	seen   map[types.Type]bool
	named  []*types.Named
	wanted map[string]bool // the methods of interfaces
}

func makeOpaque(pkgs []*packages.Package) {
	o := &opaquer{seen: map[types.Type]bool{}, wanted: map[string]bool{}}
	for _, pkg := range pkgs {
		for _, name := range pkg.Types.Scope().Names() {
			if object := pkg.Types.Scope().Lookup(name); object.Exported() {
				o.visit(object.Type())
			}
		}
	}
	for _, named := range o.named {
		var methods []*types.Func
		for method := range named.Methods() {
			if method.Exported() || o.wanted[method.Id()] {
				methods = append(methods, method)
			}
		}
		if len(methods) < named.NumMethods() {
			// go/types has no way to take a method off, and the type must stay the same pointer.
			reflect.ValueOf(named).Elem().Set(reflect.ValueOf(types.NewNamed(named.Obj(), named.Underlying(), methods)).Elem())
		}
	}
}

func (o *opaquer) visit(t types.Type) {
	if t = types.Unalias(t); o.seen[t] {
		return
	}
	o.seen[t] = true
	switch t := t.(type) {
	case *types.Named:
		if t.TypeParams() == nil { // a generic type is laid out from its fields
			o.named = append(o.named, t)
			if fields, ok := t.Underlying().(*types.Struct); ok && !o.seen[fields] {
				hideFields(t.Obj(), fields)
			}
		}
		o.visit(t.Underlying())
		for method := range t.Methods() {
			if method.Exported() {
				o.visit(method.Type())
			}
		}
	case *types.Struct:
		for field := range t.Fields() {
			o.visit(field.Type())
		}
	case *types.Interface:
		for method := range t.Methods() {
			o.wanted[method.Id()] = true
			o.visit(method.Type())
		}
	case *types.Signature:
		o.visit(t.Params())
		o.visit(t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			o.visit(v.Type())
		}
	case *types.Map:
		o.visit(t.Key())
		o.visit(t.Elem())
	case interface{ Elem() types.Type }:
		o.visit(t.Elem())
	}
}

// hideFields puts one field in place of the unexported ones. It keeps
// the struct unlike any other, and comparable only if it was.
func hideFields(owner *types.TypeName, s *types.Struct) {
	var fields []*types.Var
	var tags []string
	for i := range s.NumFields() {
		if field := s.Field(i); field.Exported() || field.Embedded() {
			fields, tags = append(fields, field), append(tags, s.Tag(i))
		}
	}
	if len(fields) == s.NumFields() {
		return
	}
	var standIn types.Type = types.Typ[types.Uintptr]
	if !types.Comparable(s) {
		standIn = types.NewSlice(standIn)
	}
	*s = *types.NewStruct(append(fields, types.NewField(token.NoPos, owner.Pkg(), "restOf"+owner.Name(), standIn, false)), tags)
}
