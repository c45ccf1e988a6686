package cell

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"kalmanac/internal/eval/lower"
)

// Amendments are what one attempt at checking has learnt for the next.
type amendments struct {
	keys      map[token.Pos][]string       // the field names for unkeyed literals, by their opening brace
	lengths   map[token.Pos]constant.Value // of the measures; nil if one is not constant
	valueOnly bool                         // the last expression is a call that cannot be a statement
}

// amend looks for errors that come of how a cell is checked, and reports whether to try again.
func (c *cell) amend() (again bool) {
	for _, p := range c.problems {
		switch {
		case strings.HasPrefix(p.message, "implicit assignment to unexported field") && !again:
			again = c.learnKeys()
		case c.shown != nil && !c.valueOnly && strings.HasSuffix(p.message, "is not used") && c.isShown(p.pos):
			c.valueOnly, again = true, true
		}
	}
	return c.learnLengths() || again
}

// isShown reports whether a place is in the last expression, and not in a function literal there.
func (c *cell) isShown(pos token.Pos) bool {
	for literal := range nodesOf[*ast.FuncLit](c.shown.stmt) {
		if within(literal.Body, pos) {
			return false
		}
	}
	return within(c.shown.stmt, pos)
}

func within(node ast.Node, pos token.Pos) bool { return node.Pos() <= pos && pos < node.End() }

// learnKeys finds the unkeyed literals of structs from earlier cells. The checker takes those
// cells for other packages, and lets their unexported fields be set only by name.
func (c *cell) learnKeys() (learnt bool) {
	for literal := range nodesOf[*ast.CompositeLit](c.file) {
		t := c.info.TypeOf(literal)
		if t == nil || len(literal.Elts) == 0 || c.keys[literal.Lbrace] != nil {
			continue
		}
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t = pointer.Elem()
		}
		fields, ok := t.Underlying().(*types.Struct)
		if !ok || fields.NumFields() != len(literal.Elts) || slices.ContainsFunc(literal.Elts, isKeyed) {
			continue
		}
		var names []string
		for field := range fields.Fields() {
			if field.Name() != "_" && field.Pkg().Path() == lower.UserPath {
				names = append(names, field.Name())
			}
		}
		if len(names) == fields.NumFields() {
			c.keys[literal.Lbrace], learnt = names, true
		}
	}
	return learnt
}

func isKeyed(element ast.Expr) bool {
	_, keyed := element.(*ast.KeyValueExpr)
	return keyed
}

func (c *cell) addKeys() {
	for literal := range nodesOf[*ast.CompositeLit](c.file) {
		for i, name := range c.keys[literal.Lbrace] {
			pos := literal.Elts[i].Pos()
			literal.Elts[i] = &ast.KeyValueExpr{Key: &ast.Ident{Name: name, NamePos: pos}, Colon: pos, Value: literal.Elts[i]}
		}
	}
}
