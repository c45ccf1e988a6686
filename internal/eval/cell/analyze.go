package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"kalmanac/internal/eval/lower"
)

// An Analysis is a cell checked as far as its errors allow.
type Analysis struct {
	// File holds the cell's declarations, and its statements in a function whose range is
	// the whole cell. Nodes that the checker added have no valid position.
	File    *ast.File
	Info    *types.Info
	Package *types.Package

	session *Session
	source  *source
	docs    map[token.Pos]string
}

// Analyze checks source, which may be incomplete, without changing the session.
func (s *Session) Analyze(text string) (a *Analysis) {
	compiling.Lock()
	defer compiling.Unlock()
	a = &Analysis{
		File: &ast.File{Name: ast.NewIdent("main")}, Info: lower.NewInfo(), Package: types.NewPackage(lower.UserPath, "main"),
		session: s, source: &source{text: text, base: s.fset.Base()},
	}
	defer func() { _ = recover() }() // the checker is not proof against every broken tree, and then nothing is known
	c := &cell{session: s, source: a.source}
	defer c.undoMethods()
	if c.check(true); c.file != nil {
		a.File, a.Info, a.Package, a.docs = c.file, c.info, c.pkg, c.docs()
	}
	return a
}

// Pos returns the position of a byte offset in the source.
func (a *Analysis) Pos(offset int) token.Pos { return a.source.pos(offset) }

// Offset is the inverse of Pos.
func (a *Analysis) Offset(pos token.Pos) int { return a.source.offset(pos) }

// visible returns the names of the source that are in scope at an offset.
func (a *Analysis) visible(offset int) map[string]types.Object {
	pos, file := a.Pos(offset), a.Info.Scopes[a.File]
	if file == nil {
		return nil
	}
	innermost := file
	for function := range file.Children() { // that of the statements is first, and spans all
		if scope := function.Innermost(pos); scope != nil {
			innermost = scope
		}
	}
	inStatements := file.NumChildren() > 0 && !a.source.isProgram() && isInside(innermost, file.Child(0))
	objects := map[string]types.Object{}
	for scope := innermost; scope != types.Universe; scope = scope.Parent() {
		if scope == file && inStatements {
			continue // it has the variables that are only defined further down
		}
		for _, name := range scope.Names() {
			local := scope != file && isInside(scope, file)
			if object := scope.Lookup(name); objects[name] == nil && token.IsIdentifier(name) && (!local || object.Pos() <= pos) {
				objects[name] = object
			}
		}
	}
	return objects
}

func isInside(scope, outer *types.Scope) bool {
	return scope != nil && (scope == outer || isInside(scope.Parent(), outer))
}

// Names returns, in alphabetical order, every name in scope at a byte offset:
// locals, the session's definitions, preloaded packages and Go's own.
func (a *Analysis) Names(offset int) []string {
	names := slices.AppendSeq(types.Universe.Names(), maps.Keys(a.visible(offset)))
	names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(a.session.names)), maps.Keys(a.session.preloaded))
	slices.Sort(names)
	return slices.Compact(names)
}

// Lookup returns what a name means at a byte offset, or nil.
func (a *Analysis) Lookup(name string, offset int) types.Object {
	if object := a.visible(offset)[name]; object != nil {
		return object
	}
	if object := a.session.lookup(name); object != nil {
		return object
	}
	return types.Universe.Lookup(name)
}

// Doc is like Session.Doc, and also knows the declarations of the analysed source.
func (a *Analysis) Doc(object types.Object) string {
	if object != nil && a.source.contains(object.Pos()) {
		return a.docs[object.Pos()]
	}
	return a.session.Doc(object)
}
