package lower

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
)

// The language does not say whether x in g(x, f()) is read before or after f changes it.
// go/ssa reads it before. The compiler first makes the calls of a statement and then reads
// the variables, and programs such as nodes[i].left = grow() come to rely on that.

// An operands is a group of expressions that the compiler evaluates together.
type operands struct {
	info   *types.Info
	late   map[token.Pos]token.Pos
	reads  []token.Pos // so far
	call   token.Pos   // the last so far
	before int         // how many of the reads stand before it
}

// findLateReads records for each read the last call that the compiler makes before it.
func (p *Program) findLateReads(file *ast.File, info *types.Info) {
	root := operands{info: info, late: p.late}
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			root.group(slices.Concat(node.Lhs, node.Rhs)...)
			if len(node.Lhs) == len(node.Rhs) {
				for i, left := range node.Lhs {
					p.noteAssigned(left, node.Rhs[i], info)
				}
			}
		case *ast.ValueSpec:
			root.group(node.Values...)
			if len(node.Names) == len(node.Values) {
				for i, name := range node.Names {
					p.noteAssigned(name, node.Values[i], info)
				}
			}
		case *ast.ReturnStmt:
			root.group(node.Results...)
		case *ast.SendStmt:
			root.group(node.Chan, node.Value)
		case *ast.ExprStmt:
			root.group(node.X)
		case *ast.IncDecStmt:
			root.group(node.X)
		case *ast.GoStmt:
			root.group(node.Call)
		case *ast.DeferStmt:
			root.group(node.Call)
		case *ast.IfStmt:
			root.group(node.Cond)
		case *ast.ForStmt:
			root.group(node.Cond)
		case *ast.RangeStmt:
			root.group(node.X)
		case *ast.SwitchStmt:
			root.group(node.Tag)
		case *ast.CaseClause:
			for _, e := range node.List {
				root.group(e)
			}
		}
	}
}

// noteAssigned records where go/ssa will place the value that a variable is given.
// Later statements use that very value, but have no say in how it is evaluated.
func (p *Program) noteAssigned(variable, value ast.Expr, info *types.Info) {
	if t := info.TypeOf(variable); t == nil || types.IsInterface(t) {
		return
	}
	switch e := ast.Unparen(value).(type) {
	case *ast.Ident:
		p.assigned[e.Pos()] = true
	case *ast.SelectorExpr:
		p.assigned[e.Sel.Pos()] = true
	case *ast.StarExpr:
		p.assigned[e.Star] = true
	case *ast.IndexExpr:
		p.assigned[e.Lbrack] = true
	case *ast.BinaryExpr:
		p.assigned[e.OpPos] = true
	case *ast.CompositeLit:
		p.assigned[e.Lbrace] = true
	case *ast.UnaryExpr:
		if p.assigned[e.OpPos] = true; e.Op == token.AND || e.Op == token.ADD { // which are no instructions
			p.noteAssigned(variable, e.X, info)
		}
	case *ast.CallExpr:
		if p.assigned[e.Lparen] = true; info.Types[e.Fun].IsType() { // nor need a conversion be
			p.noteAssigned(variable, e.Args[0], info)
		}
	}
}

// group walks expressions whose reads are all done before whatever follows them.
// The reads of o so far come after any call among them.
func (o *operands) group(list ...ast.Expr) (lastCall token.Pos) {
	inner := operands{info: o.info, late: o.late}
	for _, e := range list {
		lastCall = cmp.Or(inner.walk(e), lastCall)
	}
	for _, read := range inner.reads[:inner.before] {
		o.late[read] = inner.call
	}
	return o.after(lastCall)
}

func (o *operands) after(call token.Pos) token.Pos {
	if call.IsValid() {
		o.call, o.before = call, len(o.reads)
	}
	return call
}

// walk returns the position of the last call in an expression, if it has one.
func (o *operands) walk(e ast.Expr) (lastCall token.Pos) {
	inOrder := func(read token.Pos, list ...ast.Expr) {
		for _, e := range list {
			lastCall = cmp.Or(o.walk(e), lastCall)
		}
		if read.IsValid() {
			o.reads = append(o.reads, read)
		}
	}
	switch e := e.(type) {
	case *ast.Ident:
		inOrder(e.Pos())
	case *ast.ParenExpr:
		inOrder(token.NoPos, e.X)
	case *ast.SelectorExpr:
		inOrder(e.Sel.Pos(), e.X)
	case *ast.StarExpr:
		inOrder(e.Star, e.X)
	case *ast.IndexExpr:
		inOrder(e.Lbrack, e.X, e.Index)
	case *ast.KeyValueExpr:
		inOrder(token.NoPos, e.Key, e.Value)
	case *ast.SliceExpr:
		return o.group(e.X, e.Low, e.High, e.Max)
	case *ast.TypeAssertExpr:
		return o.group(e.X)
	case *ast.UnaryExpr:
		if e.Op == token.ARROW {
			o.group(e.X)
			return o.after(e.OpPos)
		}
		inOrder(token.NoPos, e.X)
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			if cmp.Or(o.group(e.X), o.group(e.Y)).IsValid() {
				return o.after(e.OpPos) // where the two ways meet again
			}
			return token.NoPos
		}
		inOrder(token.NoPos, e.X, e.Y)
	case *ast.CompositeLit:
		if t := o.info.TypeOf(e); t == nil || kindOf(t) != reflect.Map {
			inOrder(token.NoPos, e.Elts...)
			break
		}
		for _, entry := range e.Elts {
			lastCall = cmp.Or(o.group(entry), lastCall)
		}
	case *ast.CallExpr:
		switch fun := o.info.Types[e.Fun]; {
		case fun.IsType():
			inOrder(token.NoPos, e.Args...)
		case fun.IsBuiltin():
			if lastCall = o.group(e.Args...); types.ExprString(e.Fun) == "copy" || types.ExprString(e.Fun) == "append" {
				return o.after(e.Lparen)
			}
		default:
			o.group(append([]ast.Expr{e.Fun}, e.Args...)...)
			return o.after(e.Lparen)
		}
	}
	return lastCall
}
