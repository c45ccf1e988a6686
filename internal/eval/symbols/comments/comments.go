// Package comments finds the doc comments of declarations.
package comments

import (
	"go/ast"
	"strings"
)

// Each calls visit for every documented name. For a field or method, owner is the name of its type.
func Each(decls []ast.Decl, visit func(owner string, name *ast.Ident, doc string)) {
	report := func(owner string, names []*ast.Ident, choices ...*ast.CommentGroup) {
		for _, group := range choices {
			if doc := strings.TrimSpace(group.Text()); doc != "" {
				for _, name := range names {
					visit(owner, name, doc)
				}
				return
			}
		}
	}
	for _, decl := range decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			report(Receiver(decl), []*ast.Ident{decl.Name}, decl.Doc)
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.ValueSpec:
					report("", spec.Names, spec.Doc, spec.Comment, decl.Doc)
				case *ast.TypeSpec:
					report("", []*ast.Ident{spec.Name}, spec.Doc, decl.Doc, spec.Comment)
					for _, member := range members(spec.Type) {
						report(spec.Name.Name, member.Names, member.Doc, member.Comment)
					}
				}
			}
		}
	}
}

func members(t ast.Expr) []*ast.Field {
	switch t := t.(type) {
	case *ast.StructType:
		return t.Fields.List
	case *ast.InterfaceType:
		return t.Methods.List
	}
	return nil
}

// Receiver returns the name of the type that a method belongs to, or "" for a function.
func Receiver(decl *ast.FuncDecl) string {
	if decl.Recv.NumFields() == 0 {
		return ""
	}
	for node := range ast.Preorder(decl.Recv.List[0].Type) {
		if name, ok := node.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}
