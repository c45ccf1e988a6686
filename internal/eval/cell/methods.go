package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"kalmanac/internal/eval/lower"
	"kalmanac/internal/eval/symbols/comments"
)

// A lateMethod is a method of a type from an earlier cell. The checker cannot take that,
// so it sees a function whose first parameter is the receiver.
type lateMethod struct {
	decl     *ast.FuncDecl
	written  ast.FuncDecl // the declaration as it was
	owner    *types.Named // nil unless the method is attached
	object   *types.Func
	replaced *types.Func // the method of that name that the type had
}

func (c *cell) detachLateMethods() {
	local := map[string]bool{}
	for _, decl := range c.decls {
		if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok == token.TYPE {
			for _, spec := range decl.Specs {
				spec := spec.(*ast.TypeSpec)
				local[spec.Name.Name] = !spec.Assign.IsValid() // an alias may be of an earlier type
			}
		}
	}
	for _, decl := range c.decls {
		method, ok := decl.(*ast.FuncDecl)
		if !ok || method.Recv.NumFields() != 1 || local[comments.Receiver(method)] {
			continue
		}
		c.late = append(c.late, &lateMethod{decl: method, written: *method})
		signature := *method.Type
		signature.Params = &ast.FieldList{List: slices.Concat(method.Recv.List, method.Type.Params.List)}
		for _, field := range signature.Params.List {
			if field.Names == nil { // named and unnamed parameters do not mix
				field.Names = []*ast.Ident{{Name: "_", NamePos: field.Pos()}}
			}
		}
		name := hidden("method", len(c.late))
		name.NamePos = method.Name.Pos()
		method.Recv, method.Name, method.Type = nil, name, &signature
	}
}

// attachLateMethods adds the methods to their types, once their signatures have been checked.
func (c *cell) attachLateMethods() {
	for _, m := range c.late {
		sig, name := c.info.Defs[m.decl.Name].Type().(*types.Signature), m.written.Name
		params := slices.Collect(sig.Params().Variables())
		base := types.Unalias(params[0].Type())
		if pointer, ok := base.(*types.Pointer); ok {
			base = types.Unalias(pointer.Elem())
		}
		if base == types.Typ[types.Invalid] || name.Name == "_" || !c.canHaveMethod(base, name) {
			continue
		}
		m.owner = base.(*types.Named)
		m.object = types.NewFunc(name.Pos(), c.pkg, name.Name,
			types.NewSignatureType(params[0], nil, nil, types.NewTuple(params[1:]...), sig.Results(), sig.Variadic()))
		m.replaced = setMethod(m.owner, name.Name, m.object)
	}
}

func (c *cell) canHaveMethod(base types.Type, name *ast.Ident) bool {
	named, ok := base.(*types.Named)
	if !ok || named.Obj().Pkg() == nil || named.Obj().Pkg().Path() != lower.UserPath || named.TypeArgs() != nil {
		c.complain(name.Pos(), "cannot define new methods on non-local type %s", describe(base))
		return false
	}
	if _, isPointer := named.Underlying().(*types.Pointer); isPointer || types.IsInterface(named) {
		c.complain(name.Pos(), "invalid receiver type %s (pointer or interface type)", describe(named))
		return false
	}
	switch member, path, _ := types.LookupFieldOrMethod(named, true, c.pkg, name.Name); member := member.(type) {
	case *types.Var:
		if len(path) == 1 {
			c.complain(name.Pos(), "field and method with the same name %s", name.Name)
			return false
		}
	case *types.Func:
		if len(path) == 1 && member.Pkg() == c.pkg {
			c.complain(name.Pos(), "method %s.%s already declared", describe(named), name.Name)
			return false
		}
	}
	return true
}

// setMethod makes method, or none if it is nil, the type's method of a name. It returns the one before.
func setMethod(owner *types.Named, name string, method *types.Func) (old *types.Func) {
	var methods []*types.Func
	for m := range owner.Methods() {
		if m.Name() == name {
			old = m
		} else {
			methods = append(methods, m)
		}
	}
	if method != nil {
		methods = append(methods, method)
	}
	// go/types cannot take a method away, and the type must stay the same pointer.
	remade := types.NewNamed(owner.Obj(), owner.Underlying(), methods)
	reflect.ValueOf(owner).Elem().Set(reflect.ValueOf(remade).Elem())
	return old
}

func (m *lateMethod) undo() {
	if m.owner != nil {
		setMethod(m.owner, m.object.Name(), m.replaced)
		m.owner = nil
	}
}

func (c *cell) undoMethods() {
	for _, m := range c.late {
		m.undo()
	}
}

// restoreLateMethods makes the declarations methods again, for go/ssa.
func (c *cell) restoreLateMethods() {
	for _, m := range c.late {
		if m.object != nil {
			*m.decl = m.written
			c.info.Defs[m.decl.Name] = m.object
		}
	}
}

// describe spells a type as the user would.
func describe(t types.Type) string {
	return types.TypeString(t, func(pkg *types.Package) string {
		if pkg.Path() == lower.UserPath {
			return ""
		}
		return pkg.Name()
	})
}
