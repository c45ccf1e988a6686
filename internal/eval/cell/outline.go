package cell

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"iter"
	"slices"
	"strings"
)

// An outline is a cell parsed into what belongs to the package and what runs.
type outline struct {
	fset    *token.FileSet
	imports []*ast.ImportSpec
	decls   []ast.Decl // types, constants and functions
	items   []*item    // in the order in which they run
}

// An item is a top-level statement, or the place of a declaration among the statements.
type item struct {
	stmt ast.Stmt
	decl ast.Decl
	// after runs once the item has. It is filled in when the cell has been checked.
	after *ast.BlockStmt
}

func (it *item) node() ast.Node {
	if it.decl != nil {
		return it.decl
	}
	return it.stmt
}

// varSpec returns the item's specification if it is a var declaration.
func (it *item) varSpec() *ast.ValueSpec {
	if stmt, ok := unlabel(it.stmt).(*ast.DeclStmt); ok {
		if decl, ok := stmt.Decl.(*ast.GenDecl); ok && decl.Tok == token.VAR && len(decl.Specs) == 1 {
			return decl.Specs[0].(*ast.ValueSpec)
		}
	}
	return nil
}

// variables returns the names on the left of a var declaration or a :=.
func (it *item) variables() (names []*ast.Ident) {
	if spec := it.varSpec(); spec != nil {
		names = slices.Clone(spec.Names)
	} else if assign, ok := unlabel(it.stmt).(*ast.AssignStmt); ok && assign.Tok == token.DEFINE {
		for _, left := range assign.Lhs {
			if name, ok := left.(*ast.Ident); ok {
				names = append(names, name)
			}
		}
	}
	return slices.DeleteFunc(names, func(name *ast.Ident) bool { return name.Name == "_" })
}

func unlabel(stmt ast.Stmt) ast.Stmt {
	for {
		labeled, ok := stmt.(*ast.LabeledStmt)
		if !ok {
			return stmt
		}
		stmt = labeled.Stmt
	}
}

// hidden returns a name that no cell can spell.
func hidden(name string, number int) *ast.Ident { return ast.NewIdent(fmt.Sprint("·", name, number)) }

// outline parses a cell that is not a whole program.
func (s *source) outline() (*outline, []problem) {
	declarations, statements := s.split()
	fset, body, problems := s.parse(bodyPrologue, statements, bodyEpilogue)
	_, file, more := s.parse(filePrologue, declarations, "")
	for _, p := range more {
		if !strings.Contains(p.message, "imports must appear before") {
			problems = append(problems, p)
		}
	}

	o := &outline{fset: fset, imports: file.Imports}
	for _, decl := range file.Decls {
		if _, bad := decl.(*ast.BadDecl); !bad {
			o.items = append(o.items, &item{decl: decl})
		}
	}
	for wrapper := range nodesOf[*ast.BlockStmt](body) {
		for _, stmt := range wrapper.List {
			o.addStatement(stmt)
		}
		break
	}
	slices.SortStableFunc(o.items, func(a, b *item) int { return cmp.Compare(a.node().Pos(), b.node().Pos()) })
	for _, it := range o.items {
		if decl, ok := it.decl.(*ast.GenDecl); it.decl != nil && (!ok || decl.Tok != token.IMPORT) {
			o.decls = append(o.decls, it.decl)
		}
	}
	o.callInits()
	return o, problems
}

func (o *outline) addStatement(stmt ast.Stmt) {
	switch stmt := stmt.(type) {
	case *ast.EmptyStmt:
	case *ast.DeclStmt:
		decl, ok := stmt.Decl.(*ast.GenDecl)
		if !ok || decl.Tok != token.VAR {
			o.items = append(o.items, &item{decl: stmt.Decl})
			return
		}
		for _, spec := range decl.Specs { // one by one, since they may have to change places
			single := &ast.GenDecl{Doc: decl.Doc, TokPos: spec.Pos(), Tok: token.VAR, Specs: []ast.Spec{spec}}
			o.items = append(o.items, &item{stmt: &ast.DeclStmt{Decl: single}})
		}
	default:
		o.items = append(o.items, &item{stmt: stmt})
	}
}

// callInits has the cell's init functions run after its leading var declarations, as in a program.
func (o *outline) callInits() {
	var calls []*item
	for _, decl := range o.decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name.Name == "init" && fn.Recv == nil &&
			fn.Type.Params.NumFields()+fn.Type.Results.NumFields()+fn.Type.TypeParams.NumFields() == 0 {
			fn.Name.Name = hidden("init", len(calls)).Name
			calls = append(calls, &item{stmt: &ast.ExprStmt{X: &ast.CallExpr{Fun: ast.NewIdent(fn.Name.Name)}}})
		}
	}
	first := slices.IndexFunc(o.items, func(it *item) bool { return it.stmt != nil && it.varSpec() == nil })
	if first < 0 {
		first = len(o.items)
	}
	o.items = slices.Insert(o.items, first, calls...)
}

// lastExpression returns the item that ends the cell, if it is an expression.
func (o *outline) lastExpression() *item {
	for _, it := range slices.Backward(o.items) {
		if _, ok := it.stmt.(*ast.ExprStmt); ok {
			return it
		} else if it.stmt != nil {
			break
		}
	}
	return nil
}

// declaredNames returns the package-level names that a declaration introduces.
func declaredNames(decl ast.Decl) (names []*ast.Ident) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv == nil {
			names = append(names, decl.Name)
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				names = append(names, spec.Name)
			case *ast.ValueSpec:
				names = append(names, spec.Names...)
			}
		}
	}
	return names
}

// nodesOf yields the nodes of one type in a tree.
func nodesOf[N ast.Node](root ast.Node) iter.Seq[N] {
	return func(yield func(N) bool) {
		for node := range ast.Preorder(root) {
			if n, ok := node.(N); ok && !yield(n) {
				return
			}
		}
	}
}

// keepDefersOfRanges gives a defer of its own, which never runs, to each function that defers in a
// range loop. If that ranges over a function, go/ssa would otherwise never run the deferred calls.
func keepDefersOfRanges(file *ast.File) {
	bodies := map[*ast.BlockStmt]bool{}
	ast.PreorderStack(file, nil, func(node ast.Node, stack []ast.Node) bool {
		if _, ok := node.(*ast.DeferStmt); !ok {
			return true
		}
		inRange := false
		for _, outer := range slices.Backward(stack) {
			switch outer := outer.(type) {
			case *ast.RangeStmt:
				inRange = true
			case *ast.FuncLit:
				bodies[outer.Body] = bodies[outer.Body] || inRange
				return true
			case *ast.FuncDecl:
				bodies[outer.Body] = bodies[outer.Body] || inRange
			}
		}
		return true
	})
	for body, needed := range bodies {
		if needed {
			nothing := &ast.FuncLit{Type: &ast.FuncType{Params: &ast.FieldList{}}, Body: &ast.BlockStmt{}}
			never := &ast.IfStmt{
				Cond: &ast.BinaryExpr{X: &ast.BasicLit{Kind: token.INT, Value: "0"}, Op: token.NEQ, Y: &ast.BasicLit{Kind: token.INT, Value: "0"}},
				Body: &ast.BlockStmt{List: []ast.Stmt{&ast.DeferStmt{Call: &ast.CallExpr{Fun: nothing}}}},
			}
			body.List = slices.Insert(body.List, 0, ast.Stmt(never))
		}
	}
}
