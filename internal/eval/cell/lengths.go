package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// Constants and types are checked before the statements, which give the variables their types.
// So the value of a len(array) in them is learnt in one attempt at checking, and written in for the next.

// writeLengths puts an array of the length learnt in place of each measured operand,
// and until then nothing, so that no variable of an earlier cell is measured instead.
func (c *cell) writeLengths() {
	definitions := map[string]int{}
	for _, it := range c.items {
		for _, name := range it.variables() {
			definitions[name.Name]++
		}
	}
	for _, call := range c.measuringCalls() {
		variable := rootOf(call.Args[0])
		if variable == nil || definitions[variable.Name] != 1 {
			continue
		}
		written := *call
		c.measures = append(c.measures, &written)
		call.Args = []ast.Expr{&ast.BadExpr{From: call.Lparen, To: call.Rparen}}
		switch length, learnt := c.lengths[call.Pos()]; {
		case !learnt:
			c.complain(variable.Pos(), "%s is not known here: %s is faulty, or its type depends on this", types.ExprString(&written), variable.Name)
		case length == nil:
			c.complain(call.Pos(), "%s (value of type int) is not constant", types.ExprString(&written))
		default:
			array := &ast.ArrayType{Lbrack: call.Lparen, Len: &ast.BasicLit{Kind: token.INT, Value: length.String()}, Elt: &ast.StructType{Fields: &ast.FieldList{}}}
			call.Args[0] = &ast.CompositeLit{Type: array, Lbrace: call.Lparen, Rbrace: call.Lparen}
		}
	}
}

// measuringCalls returns the calls of len and cap in constants, types that are not generic, and signatures.
func (c *cell) measuringCalls() (calls []*ast.CallExpr) {
	for _, decl := range c.decls {
		ast.Inspect(decl, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.BlockStmt:
				return false
			case *ast.TypeSpec:
				return node.TypeParams == nil // a later cell may declare it again from its text
			case *ast.CallExpr:
				if name, ok := node.Fun.(*ast.Ident); ok && (name.Name == "len" || name.Name == "cap") && len(node.Args) == 1 {
					calls = append(calls, node)
				}
			}
			return true
		})
	}
	return calls
}

// rootOf returns the name whose element or field an expression is, or nil.
func rootOf(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.IndexExpr:
		return rootOf(e.X)
	case *ast.SelectorExpr:
		return rootOf(e.X)
	case *ast.StarExpr:
		return rootOf(e.X)
	}
	return nil
}

// learnLengths evaluates the measures whose variables now have a type.
func (c *cell) learnLengths() (learnt bool) {
	for _, call := range c.measures {
		if _, known := c.lengths[call.Pos()]; known {
			continue
		}
		info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
		if types.CheckExpr(c.fset, c.pkg, call.Pos(), call, info) == nil && info.Types[call].Type == types.Typ[types.Int] {
			c.lengths[call.Pos()], learnt = info.Types[call].Value, true
		}
	}
	return learnt
}

func (c *cell) hasMeasure(node ast.Node) bool {
	return slices.ContainsFunc(c.measures, func(call *ast.CallExpr) bool { return within(node, call.Pos()) })
}
