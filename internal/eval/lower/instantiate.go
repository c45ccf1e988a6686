package lower

import (
	"embed"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"kalmanac/internal/eval/host"
	"kalmanac/internal/eval/symbols"
)

// A genericFunc is a generic function with the instances that have been lowered.
type genericFunc struct {
	current   *types.Func // the definition that gives the instances their code
	instances []instance
}

type instance struct {
	args []types.Type
	fn   *host.Func
}

func (p *Program) genericOf(object *types.Func) *genericFunc {
	first := p.original(object).(*types.Func)
	if p.generics[first] == nil {
		body := first
		if !isOurs(first.Pkg()) {
			body = p.libraryBody(first)
		}
		p.generics[first] = &genericFunc{current: body}
	}
	return p.generics[first]
}

// instance returns a generic function, the user's or a library's, for some type arguments.
func (p *Program) instance(object *types.Func, args []types.Type) *host.Func {
	g := p.genericOf(object)
	for _, known := range g.instances {
		if slices.EqualFunc(known.args, args, types.Identical) {
			return known.fn
		}
	}
	made := instance{args, new(host.Func)}
	g.instances = append(g.instances, made)
	p.lowerInstance(g.current, made)
	return made.fn
}

func (p *Program) lowerInstance(body *types.Func, i instance) {
	p.queue = append(p.queue, func() { i.fn.Define(p.lower(p.instantiate(body, i.args))) })
}

// genericSwap returns a function that exchanges a generic function for the one it replaces.
func (p *Program) genericSwap(object *types.Func) func() {
	g := p.genericOf(object)
	return func() {
		g.current, object = object, g.current
		for _, i := range g.instances {
			p.lowerInstance(g.current, i)
		}
		p.drain()
	}
}

// instantiate has go/ssa build an instance. It only does that for
// source which asks for one, so it gets the package "var v = f[args]".
func (p *Program) instantiate(object *types.Func, args []types.Type) *ssa.Function {
	sig, err := types.Instantiate(nil, object.Type(), args, false)
	if err != nil {
		panic(err)
	}
	// The only way to make a list of types is as the arguments of a named type.
	carrier := types.NewNamed(types.NewTypeName(token.NoPos, nil, "", nil), types.NewStruct(nil, nil), nil)
	params := make([]*types.TypeParam, len(args))
	for i := range params {
		params[i] = types.NewTypeParam(types.NewTypeName(token.NoPos, nil, "", nil), types.NewInterfaceType(nil, nil).Complete())
	}
	carrier.SetTypeParams(params)
	carried, _ := types.Instantiate(nil, carrier, args, false)

	pkg := types.NewPackage(genericPath, "generic")
	v, name, use := types.NewVar(token.NoPos, pkg, "v", sig), ast.NewIdent("v"), ast.NewIdent(object.Name())
	info := NewInfo()
	info.Defs[name], info.Uses[use] = v, object
	info.Types[use] = types.TypeAndValue{Type: sig}
	info.Instances[use] = types.Instance{TypeArgs: carried.(*types.Named).TypeArgs(), Type: sig}
	info.InitOrder = []*types.Initializer{{Lhs: []*types.Var{v}, Rhs: use}}
	spec := &ast.ValueSpec{Names: []*ast.Ident{name}, Values: []ast.Expr{use}}
	file := &ast.File{Decls: []ast.Decl{&ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}}}}
	for _, instr := range p.build(pkg, file, info).Func("init").Blocks[0].Instrs {
		for _, operand := range instr.Operands(nil) {
			if fn, ok := (*operand).(*ssa.Function); ok {
				return fn
			}
		}
	}
	panic("no instance of " + object.Name())
}

// NewInfo returns an empty record of everything that lowering needs from the type checker.
func NewInfo() *types.Info {
	return &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Instances:    map[*ast.Ident]types.Instance{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		Scopes:       map[ast.Node]*types.Scope{},
		FileVersions: map[*ast.File]string{},
	}
}

const genericPath = "kalmanac/internal/eval/lower/generic"

//go:embed generic/cmp.go generic/errors.go generic/iter.go generic/maps.go generic/rand.go generic/slices.go generic/sync.go
var genericSources embed.FS

// libraryBody returns the function of package generic that stands for a library's generic function.
func (p *Program) libraryBody(object *types.Func) *types.Func {
	name := object.Pkg().Name()
	if text, err := genericSources.ReadFile("generic/" + name + ".go"); err == nil && p.bodies[name] == nil {
		file, err := parser.ParseFile(p.ssa.Fset, name, text, parser.SkipObjectResolution)
		if err != nil {
			panic(err)
		}
		info := NewInfo()
		pkg, err := (&types.Config{Importer: Importer{}}).Check(genericPath, p.ssa.Fset, []*ast.File{file}, info)
		if err != nil {
			panic(err)
		}
		p.build(pkg, file, info)
		p.bodies[name] = pkg
	}
	if pkg := p.bodies[name]; pkg != nil {
		if body, ok := pkg.Scope().Lookup(strings.ToUpper(name[:1]) + name[1:] + object.Name()).(*types.Func); ok {
			return body
		}
	}
	refuse("the generic function %s.%s is not supported: write what it does in a cell", name, object.Name())
	return nil
}

// An Importer gives the type checker the packages that a cell can import.
type Importer struct{}

// Import returns the type data of a package.
func (Importer) Import(path string) (*types.Package, error) { return symbols.Import(path) }
