package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"kalmanac/internal/eval/symbols/comments"
)

// A generic type cannot gain a method once it has been checked. So a cell that declares one
// also declares the type again, with all that depends on it, from the text of the earlier cells.
// No one can tell, so long as no variable holds a value of the earlier type.

func (c *cell) carryGenericTypes() {
	have := c.declared()
	for _, decl := range c.decls {
		if method, ok := decl.(*ast.FuncDecl); ok && method.Recv != nil {
			have[comments.Receiver(method)+"."+method.Name.Name] = true
		}
	}
	for _, it := range c.items {
		for _, name := range it.variables() {
			have[name.Name] = true
		}
	}
	for _, decl := range c.decls {
		method, ok := decl.(*ast.FuncDecl)
		if !ok || have[comments.Receiver(method)] {
			continue
		}
		old := c.session.names[comments.Receiver(method)]
		if old == nil || !isGeneric(old.Object.Type()) {
			continue
		}
		for _, d := range c.session.dependents(old) {
			if have[d.Name] {
				continue
			}
			have[d.Name] = true
			if carried := c.session.declarationOf(d); carried != nil {
				c.decls, c.items = append(c.decls, carried), slices.Insert(c.items, 0, &item{decl: carried})
			} else {
				c.complain(method.Name.Pos(), "adding a method to the generic type %s is not supported once %s has been made with it: "+
					"declare %s in the cell that declares %[1]s, and run the cells again", old.Name, d.Name, method.Name.Name)
			}
		}
	}
}

func isGeneric(t types.Type) bool {
	named, ok := t.(*types.Named)
	return ok && named.TypeParams() != nil && named.TypeArgs() == nil
}

// dependents returns a definition and the current ones that depend on it, directly or not.
func (n *namespace) dependents(root *definition) []*definition {
	list := []*definition{root}
	for i := 0; i < len(list); i++ {
		for _, user := range n.users[n.original(list[i].Object)] {
			if !user.superseded && !slices.Contains(list, user) {
				list = append(list, user)
			}
		}
	}
	return list
}

// declarationOf parses again the declaration of a type, function or method. For others it is nil.
func (s *Session) declarationOf(d *definition) ast.Decl {
	pos := d.Object.Pos()
	src := s.sources.find(pos)
	if src == nil || src.isProgram() {
		return nil
	}
	o, _ := src.outline()
	for _, decl := range o.decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name.Pos() == pos {
			return fn
		}
		for spec := range nodesOf[*ast.TypeSpec](decl) {
			if spec.Name.Pos() == pos {
				return &ast.GenDecl{Doc: decl.(*ast.GenDecl).Doc, TokPos: spec.Pos(), Tok: token.TYPE, Specs: []ast.Spec{spec}}
			}
		}
	}
	return nil
}
