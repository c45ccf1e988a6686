package lower

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// The language does not say whether x in g(x, f()) is read before or after f changes it.
// go/ssa reads it before. The compiler first makes the calls of a statement and then reads
// the variables, and programs such as nodes[i].left = grow() come to rely on that.

// An operands is a group of expressions that the compiler evaluates together.
type operands struct {
	info  *types.Info
	late  map[token.Pos]token.Pos
	reads []token.Pos // so far
}

// findLateReads records for each read the last call that the compiler makes before it.
func (p *Program) findLateReads(file *ast.File, info *types.Info) {
	root := operands{info: info, late: p.late}
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			root.group(slices.Concat(node.Lhs, node.Rhs)...)
		case *ast.ValueSpec:
			root.group(node.Values...)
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

// group walks expressions whose reads are all done before whatever follows them.
// The reads of o so far come after any call among them.
func (o *operands) group(list ...ast.Expr) (lastCall token.Pos) {
	inner := operands{info: o.info, late: o.late}
	for _, e := range list {
		lastCall = cmp.Or(inner.walk(e), lastCall)
	}
	return o.after(lastCall)
}

func (o *operands) after(call token.Pos) token.Pos {
	for i := 0; i < len(o.reads) && call.IsValid(); i++ {
		o.late[o.reads[i]] = call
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
			first := o.group(e.X)
			(&operands{info: o.info, late: o.late}).group(e.Y) // it is in another block, where no read can follow it
			return first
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

// schedule returns the instructions of a block in the compiler's order:
// late reads, and what depends on them, are held back until their call is made.
func (f *function) schedule(block *ssa.BasicBlock) (order []ssa.Instruction) {
	calls, early := map[token.Pos]int{}, map[ssa.Value]bool{}
	for i, instr := range block.Instrs {
		if isCall(instr) {
			calls[instr.Pos()] = i
		} else if boxed, ok := instr.(*ssa.MakeInterface); ok && copiedEarly(boxed.X) {
			markOperands(boxed.X, early)
		}
	}
	var held []ssa.Instruction
	until, waits := map[ssa.Instruction]int{}, map[ssa.Value]int{}
	release := func(done int) {
		held = slices.DeleteFunc(held, func(instr ssa.Instruction) bool {
			if until[instr] <= done {
				order = append(order, instr)
			}
			return until[instr] <= done
		})
	}
	for i, instr := range block.Instrs {
		v, _ := instr.(ssa.Value)
		wait := 0
		if call, late := f.late[instr.Pos()]; late && isRead(instr) && !early[v] {
			wait = calls[call]
		}
		for _, operand := range instr.Operands(nil) {
			wait = max(wait, waits[*operand], waits[rootOf(*operand)])
		}
		switch store, isStore := instr.(*ssa.Store); {
		case wait <= i:
			if order = append(order, instr); isCall(instr) {
				release(i)
			}
			continue
		case isStore: // into a literal, which is not complete until then
			waits[rootOf(store.Addr)] = wait
		case isCall(instr) || v == nil:
			release(len(block.Instrs))
			clear(waits)
			order = append(order, instr)
			continue
		default:
			waits[v] = wait
		}
		held, until[instr] = append(held, instr), wait
	}
	return order
}

func isCall(instr ssa.Instruction) bool {
	_, calls := instr.(*ssa.Call)
	receive, ok := instr.(*ssa.UnOp)
	return calls || ok && receive.Op == token.ARROW
}

func isRead(instr ssa.Instruction) bool {
	_, looksUp := instr.(*ssa.Lookup)
	load, ok := instr.(*ssa.UnOp)
	return looksUp || ok && load.Op == token.MUL
}

// rootOf returns the variable or value that an address is part of.
func rootOf(v ssa.Value) ssa.Value {
	switch v := v.(type) {
	case *ssa.FieldAddr:
		return rootOf(v.X)
	case *ssa.IndexAddr:
		return rootOf(v.X)
	}
	return v
}

func markOperands(v ssa.Value, marked map[ssa.Value]bool) {
	instr, ok := v.(ssa.Instruction)
	if _, isPhi := v.(*ssa.Phi); !ok || isPhi || marked[v] || isCall(instr) {
		return
	}
	marked[v] = true
	for _, operand := range instr.Operands(nil) {
		markOperands(*operand, marked)
	}
}

// copiedEarly reports whether the compiler, to put a value in an interface, copies it where it
// stands. It does so if it needs the value's address, unless the value has one that will do.
func copiedEarly(v ssa.Value) bool {
	if passedByValue(v.Type()) {
		return false
	}
	load, ok := v.(*ssa.UnOp)
	if !ok || load.Op != token.MUL {
		return true
	}
	switch address := load.X.(type) {
	case *ssa.Global:
		return address.Object().(*types.Var).Kind() == types.LocalVar // made by a top-level :=
	case *ssa.Alloc, *ssa.FreeVar:
		return true
	}
	return false
}

// passedByValue reports whether the compiler converts the type to an interface without its address.
func passedByValue(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		kind := kindOf(u)
		return kind != reflect.Bool && kind != reflect.Int8 && kind != reflect.Uint8 && !is(u, types.IsComplex)
	case *types.Struct:
		return u.NumFields() == 1 && passedByValue(u.Field(0).Type())
	case *types.Array:
		return u.Len() == 1 && passedByValue(u.Elem())
	}
	return kindOf(t) == reflect.Slice
}
