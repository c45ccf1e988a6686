package cell

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"runtime"
	"slices"
	"strings"

	"kalmanac/internal/eval/lower"
)

// A cell is a source on its way to being run. Each is a package of its own,
// whose scope is seeded with the earlier definitions that it mentions.
type cell struct {
	session *Session
	source  *source
	*outline

	file     *ast.File
	entry    *ast.FuncDecl // holds the statements
	pkg      *types.Package
	around   *types.Scope // of the package's scope: imports and earlier definitions
	info     *types.Info
	problems []problem

	imported     map[string]imported
	kept         map[string]bool   // the types that the cell declares just as they already are
	fingerprints map[string]string // of the types that it declares
	late         []*lateMethod
	measures     []*ast.CallExpr             // the calls of len on its variables that its declarations make, as written
	shown        *item                       // the last expression
	globals      map[types.Object]*types.Var // for the variables that the top-level statements define, and for themselves

	amendments
}

// check parses and checks the cell. It may add methods to earlier types: undoMethods takes them off.
func (c *cell) check(despiteSyntax bool) {
	if c.problems = c.source.checkLimits(); c.problems != nil {
		return
	}
	if c.source.isProgram() {
		c.checkProgram(despiteSyntax)
		return
	}
	if c.outline, c.problems = c.source.outline(); c.problems != nil && !despiteSyntax {
		return
	}
	order := c.varOrder()
	c.keys, c.lengths = map[token.Pos][]string{}, map[token.Pos]constant.Value{}
	for c.checkCell(order); !despiteSyntax && c.amend(); c.checkCell(order) {
		c.undoMethods()
		*c = cell{session: c.session, source: c.source, amendments: c.amendments}
		c.outline, _ = c.source.outline()
	}
}

func (c *cell) checkProgram(despiteSyntax bool) {
	fset, file, problems := c.source.parse(strings.Repeat(" ", len(bodyPrologue)), c.source.text, "")
	if c.problems = problems; problems != nil && !despiteSyntax {
		return
	}
	c.outline, c.file, c.info = &outline{fset: fset, imports: file.Imports}, file, lower.NewInfo()
	c.pkg = types.NewPackage(lower.UserPath, "main")
	for _, spec := range file.Imports {
		c.importOf(spec)
	}
	if c.problems == nil || despiteSyntax {
		keepDefersOfRanges(file)
		c.runChecker(nil)
	}
}

func (c *cell) checkCell(order []int) {
	c.shown = c.lastExpression()
	if order != nil {
		written := slices.Clone(c.items)
		for i, from := range order {
			c.items[i] = written[from]
		}
	}
	c.info = lower.NewInfo()
	c.openScope()
	c.writeLengths()
	c.carryGenericTypes()
	c.keepUnchangedTypes()
	c.detachLateMethods()
	c.assemble(c.statements())
	c.addKeys()
	keepDefersOfRanges(c.file)
	c.seed()
	c.runChecker([]func(){c.attachLateMethods, c.makeGlobals})
}

// assemble makes the file. The statements come first, so the checker meets them before any other body.
func (c *cell) assemble(body *ast.BlockStmt) {
	start, end := c.source.pos(0)-1, c.source.pos(len(c.source.text))+1
	body.Lbrace, body.Rbrace = start, end
	c.entry = &ast.FuncDecl{Name: hidden("cell", 0), Type: &ast.FuncType{Func: start, Params: &ast.FieldList{}}, Body: body}
	c.file = &ast.File{
		Package: start, Name: ast.NewIdent("main"), FileStart: token.Pos(c.source.base), FileEnd: end + 1,
		Decls: append([]ast.Decl{c.entry}, c.decls...),
	}
}

// statements returns the body of the function that runs the cell. Its variables are
// locals for now, which leaves it to the checker to work out their types.
func (c *cell) statements() *ast.BlockStmt {
	body := &ast.BlockStmt{List: []ast.Stmt{pause(0)}}
	block, defined := body, map[string]bool{}
	for _, it := range c.items {
		names := it.variables()
		again := 0
		for _, name := range names {
			if defined[name.Name] {
				again++
			}
		}
		if again > 0 && (again == len(names) || it.varSpec() != nil) { // Go allows it only in a new block
			inner := &ast.BlockStmt{Lbrace: it.stmt.Pos(), Rbrace: c.source.pos(len(c.source.text))}
			block.List = append(block.List, inner)
			block = inner
			clear(defined)
		}
		it.after = &ast.BlockStmt{}
		for _, name := range names {
			defined[name.Name] = true
			it.after.List = append(it.after.List, discard(ast.NewIdent(name.Name)))
		}
		switch {
		case it == c.shown: // in the block, where it can be replaced
			value := it.stmt.(*ast.ExprStmt).X
			it.after.List = []ast.Stmt{it.stmt}
			it.after.Lbrace, it.after.Rbrace = value.Pos(), value.End()
			if _, isCall := ast.Unparen(value).(*ast.CallExpr); !isCall || c.valueOnly {
				it.after.List[0] = discard(value)
			}
		case it.stmt != nil:
			block.List = append(block.List, it.stmt)
		}
		block.List = append(block.List, it.after)
	}
	body.List = append(body.List, pause(1))
	return body
}

func discard(value ast.Expr) *ast.AssignStmt {
	blank := &ast.Ident{Name: "_", NamePos: value.Pos()}
	return &ast.AssignStmt{Lhs: []ast.Expr{blank}, Tok: token.ASSIGN, Rhs: []ast.Expr{value}}
}

// The scope has to change in mid-check: functions must see the variables of the statements, whose
// types are known only once those are checked. The checker has one way to call back into us, which
// is to ask for the size of a type. So a pause is the statement _ = unsafe.Sizeof(·pauseN).

func pause(number int) ast.Stmt {
	sizeof := &ast.SelectorExpr{X: hidden("unsafe", 0), Sel: ast.NewIdent("Sizeof")}
	return discard(&ast.CallExpr{Fun: sizeof, Args: []ast.Expr{hidden("pause", number)}})
}

type pausingSizes struct {
	types.Sizes
	actions map[types.Type]func()
}

func (s pausingSizes) Sizeof(t types.Type) int64 {
	if action, ok := s.actions[t]; ok {
		action()
	}
	return s.Sizes.Sizeof(t)
}

// runChecker checks the file, with an action for each pause in it.
func (c *cell) runChecker(actions []func()) {
	sizes := pausingSizes{types.SizesFor("gc", runtime.GOARCH), map[types.Type]func(){}}
	c.pkg.Scope().Insert(types.NewPkgName(token.NoPos, c.pkg, hidden("unsafe", 0).Name, types.Unsafe))
	for i, action := range actions {
		marker := types.NewPointer(types.Typ[types.Int])
		c.pkg.Scope().Insert(types.NewVar(token.NoPos, c.pkg, hidden("pause", i).Name, marker))
		sizes.actions[marker] = action
	}
	for _, decl := range c.file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body == nil { // the checker allows for assembly
			c.complain(fn.Name.Pos(), "missing function body")
		}
	}
	config := &types.Config{GoVersion: "go1.26", Importer: lower.Importer{}, Sizes: sizes, Error: c.addTypeError}
	_ = types.NewChecker(config, c.fset, c.pkg, c.info).Files([]*ast.File{c.file}) // config.Error has had them all
}

// makeGlobals makes a package-level variable for each that the statements define.
func (c *cell) makeGlobals() {
	c.globals = map[types.Object]*types.Var{}
	for _, it := range slices.Backward(c.items) { // functions see the last definition of a name
		for _, name := range it.variables() {
			if local := c.info.Defs[name]; local != nil {
				global := types.NewVar(local.Pos(), c.pkg, local.Name(), local.Type())
				c.globals[local], c.globals[global] = global, global
				c.info.Scopes[c.file].Insert(global)
			}
		}
	}
}

func (c *cell) isGlobal(object types.Object) bool { return c.globals[object] != nil }
