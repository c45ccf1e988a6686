package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// refuseAmbiguities refuses the few cells in which it would show that
// top-level variables are the package's and not those of a function.
func (c *cell) refuseAmbiguities() {
	defined := map[string][]types.Object{}
	for _, it := range c.items {
		for _, name := range it.variables() {
			if local := c.info.Defs[name]; local != nil {
				defined[name.Name] = append(defined[name.Name], local)
			}
		}
	}
	for _, decl := range c.decls {
		for name := range nodesOf[*ast.Ident](decl) {
			object, isVar := c.info.Uses[name].(*types.Var)
			if !isVar || defined[name.Name] == nil {
				continue
			}
			if object == c.session.defined(name.Name) {
				c.complain(name.Pos(), sameCellVariable, name.Name)
			}
			for _, local := range defined[name.Name] {
				if c.isGlobal(object) && !types.Identical(local.Type(), object.Type()) {
					c.complain(name.Pos(), "a function's use of %s, which this cell defines with two types, is not supported: "+
						"give the two different names", name.Name)
				}
			}
		}
	}
	c.refuseCapturesInGotoLoops()
}

const sameCellVariable = "a constant or type that depends on %s, a variable of the same cell, is not supported: " +
	"declare the variable in an earlier cell"

// refuseCapturesInGotoLoops refuses to take hold of a variable that a jump backwards defines
// again. In a function it would be a new variable each time, and here it is one.
func (c *cell) refuseCapturesInGotoLoops() {
	var jumps []*ast.BranchStmt
	for jump := range nodesOf[*ast.BranchStmt](c.entry.Body) {
		if jump.Tok == token.GOTO {
			jumps = append(jumps, jump)
		}
	}
	redefined := func(v types.Object) bool {
		return slices.ContainsFunc(jumps, func(jump *ast.BranchStmt) bool {
			return c.info.Uses[jump.Label].Pos() < v.Pos() && v.Pos() < jump.Pos()
		})
	}
	for node := range nodesOf[ast.Expr](c.entry.Body) {
		if jumps == nil || !c.takesHold(node) {
			continue
		}
		for name := range nodesOf[*ast.Ident](node) {
			if v := c.info.Uses[name]; c.isGlobal(v) && redefined(v) {
				c.complain(name.Pos(), "capturing %s, which a top-level goto defines again, is not supported: "+
					"put the loop in a function or a block", name.Name)
			}
		}
	}
}

// takesHold reports whether an expression may keep the address of a variable in it.
func (c *cell) takesHold(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.FuncLit:
		return true
	case *ast.UnaryExpr:
		return e.Op == token.AND
	case *ast.SliceExpr:
		_, ofArray := c.info.TypeOf(e.X).Underlying().(*types.Array)
		return ofArray
	case *ast.SelectorExpr:
		if s := c.info.Selections[e]; s != nil && s.Kind() == types.MethodVal {
			_, wantsPointer := s.Obj().(*types.Func).Signature().Recv().Type().(*types.Pointer)
			_, isPointer := s.Recv().Underlying().(*types.Pointer)
			return wantsPointer && !isPointer
		}
	}
	return false
}
