package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"kalmanac/internal/eval/lower"
)

// A var declaration runs where it stands. But as in a Go file it may come after its use,
// and then it moves up to just before that.

// varOrder returns the order in which the items of the cell run, or nil if it is as written.
func (c *cell) varOrder() []int {
	movable := movableVars(c.outline)
	if len(movable) == 0 || !usedEarly(c.outline, movable) {
		return nil
	}
	o, _ := c.source.outline() // a copy to experiment on
	needs := c.varsNeeded(o, movable)
	var order []int
	placed := map[int]bool{}
	place := func(i int) { order, placed[i] = append(order, i), true }
	// initialise places variables and those they need, each time the earliest that is ready.
	initialise := func(vars []int) {
		for _, v := range slices.Clone(vars) {
			vars = append(vars, needs[v]...)
		}
		slices.Sort(vars)
		for vars = slices.Compact(vars); ; {
			if vars = slices.DeleteFunc(vars, func(v int) bool { return placed[v] }); len(vars) == 0 {
				return
			}
			ready := slices.IndexFunc(vars, func(v int) bool {
				return !slices.ContainsFunc(needs[v], func(w int) bool { return w != v && !placed[w] })
			})
			place(vars[max(ready, 0)]) // with none ready there is a cycle, and the checker will say so
		}
	}
	var adjacent []int
	for i, it := range o.items {
		switch {
		case it.decl != nil:
			place(i)
		case movable[i]:
			adjacent = append(adjacent, i)
		default:
			initialise(append(adjacent, needs[i]...))
			adjacent = nil
			place(i)
		}
	}
	initialise(adjacent)
	return order
}

// movableVars finds the var declarations that are the first of the cell to define their names.
func movableVars(o *outline) map[int]bool {
	movable, defined := map[int]bool{}, map[string]bool{}
	for i, it := range o.items {
		_, plain := it.stmt.(*ast.DeclStmt)
		for _, name := range it.variables() {
			plain, defined[name.Name] = plain && !defined[name.Name], true
		}
		if plain {
			movable[i] = true
		}
	}
	return movable
}

// usedEarly reports whether a variable's name occurs before its declaration, or in a function.
func usedEarly(o *outline, movable map[int]bool) bool {
	seen := map[string]bool{}
	note := func(node ast.Node) {
		for name := range nodesOf[*ast.Ident](node) {
			seen[name.Name] = true
		}
	}
	for _, decl := range o.decls {
		note(decl)
	}
	for i, it := range o.items {
		if movable[i] && slices.ContainsFunc(it.variables(), func(name *ast.Ident) bool { return seen[name.Name] }) {
			return true
		}
		note(it.node())
	}
	return false
}

// varsNeeded returns, for each item, the movable variables that it uses, also through functions.
// It takes out of movable those that use a variable which only a statement defines.
func (c *cell) varsNeeded(o *outline, movable map[int]bool) [][]int {
	info := c.resolve(o, movable)
	declaredBy, byStatement := map[token.Pos]int{}, map[string]bool{}
	for i, it := range o.items {
		if fn, ok := it.decl.(*ast.FuncDecl); ok {
			declaredBy[fn.Name.Pos()] = i
		}
		for _, name := range it.variables() {
			if movable[i] {
				declaredBy[name.Pos()] = i
			} else {
				byStatement[name.Name] = true
			}
		}
	}
	uses, tied := make([][]int, len(o.items)), map[int]bool{}
	for i, it := range o.items {
		for name := range nodesOf[*ast.Ident](it.node()) {
			object := info.Uses[name]
			if object != nil && c.source.contains(object.Pos()) {
				if j, ok := declaredBy[object.Pos()]; ok && !slices.Contains(uses[i], j) {
					uses[i] = append(uses[i], j)
				}
			} else if _, defines := info.Defs[name]; !defines && byStatement[name.Name] && (object == nil || object.Parent() != nil) {
				tied[i] = true
			}
		}
	}
	needs := make([][]int, len(o.items))
	for i := range o.items {
		if needs[i] = reachable(uses, i); tied[i] || slices.ContainsFunc(needs[i], func(j int) bool { return tied[j] }) {
			delete(movable, i)
		}
	}
	for i := range needs {
		needs[i] = slices.DeleteFunc(needs[i], func(j int) bool { return !movable[j] })
	}
	return needs
}

func reachable(edges [][]int, from int) []int {
	found, seen := slices.Clone(edges[from]), map[int]bool{}
	for _, i := range found {
		seen[i] = true
	}
	for k := 0; k < len(found); k++ {
		for _, next := range edges[found[k]] {
			if !seen[next] {
				found, seen[next] = append(found, next), true
			}
		}
	}
	return found
}

// resolve finds what the names of the cell refer to if its movable variables are package-level.
func (c *cell) resolve(o *outline, movable map[int]bool) *types.Info {
	draft := &cell{session: c.session, source: c.source, outline: o, info: lower.NewInfo()}
	draft.openScope()
	body := &ast.BlockStmt{}
	for i, it := range o.items {
		if movable[i] {
			o.decls = append(o.decls, it.stmt.(*ast.DeclStmt).Decl)
		} else if it.stmt != nil {
			body.List = append(body.List, it.stmt)
		}
	}
	draft.detachLateMethods()
	draft.assemble(body)
	draft.seed()
	draft.runChecker(nil)
	return draft.info
}
