package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"kalmanac/internal/eval/lower"
	"kalmanac/internal/eval/symbols"
	"kalmanac/internal/eval/symbols/comments"
)

// An imported is a name that an import brings in.
type imported struct {
	object types.Object
	pos    token.Pos
}

// openScope makes the cell's package, with the names that it imports.
func (c *cell) openScope() {
	c.pkg = types.NewPackage(lower.UserPath, "main")
	// The checker takes all in a package's scope to be declared in its files, so the rest goes around it.
	c.around = types.NewScope(types.Universe, token.NoPos, token.NoPos, "session")
	*c.pkg.Scope() = *types.NewScope(c.around, token.NoPos, token.NoPos, "cell")
	c.imported = map[string]imported{}
	for _, spec := range c.imports {
		pkg := c.importOf(spec)
		if pkg == nil {
			continue
		}
		name := pkg.Name()
		if spec.Name != nil {
			name = spec.Name.Name
		}
		switch name {
		case "_":
		case ".":
			for _, member := range pkg.Scope().Names() {
				if token.IsExported(member) {
					c.imported[member] = imported{pkg.Scope().Lookup(member), spec.Pos()}
				}
			}
		default:
			if other, ok := c.imported[name].object.(*types.PkgName); ok && other.Imported() != pkg {
				c.complain(spec.Pos(), "%s redeclared in this block", name)
			}
			c.imported[name] = imported{types.NewPkgName(spec.Pos(), c.pkg, name, pkg), spec.Pos()}
		}
	}
	for _, i := range c.imported {
		c.around.Insert(i.object)
	}
}

// importOf returns the package that an import names, or complains and returns nil.
func (c *cell) importOf(spec *ast.ImportSpec) *types.Package {
	path, _ := strconv.Unquote(spec.Path.Value)
	pkg, err := symbols.Import(path)
	if err == nil {
		return pkg
	}
	way := "use one of the packages that are available, or compile a program with the go command"
	if matches := pathsNamed(path[strings.LastIndex(path, "/")+1:]); len(matches) > 0 {
		way = fmt.Sprintf("did you mean %q?", matches[0])
	}
	c.problems = append(c.problems, problem{
		pos:     spec.Path.Pos(),
		message: fmt.Sprintf("importing %q is not supported: %s", path, way),
		notes:   []string{"available: " + strings.Join(symbols.Paths(), ", ")},
	})
	return nil
}

// pathsNamed returns the importable paths of the packages with a name.
func pathsNamed(name string) (paths []string) {
	for _, path := range symbols.Paths() {
		if strings.HasSuffix("/"+strings.TrimSuffix(path, "/v2"), "/"+name) {
			paths = append(paths, path)
		}
	}
	return paths
}

// lookup returns what a name means in the session, or nil.
func (s *Session) lookup(name string) types.Object {
	if d, ok := s.names[name]; ok {
		return d.Object
	}
	if path, ok := s.preloaded[name]; ok {
		if pkg, err := symbols.Import(path); err == nil {
			return types.NewPkgName(token.NoPos, nil, name, pkg)
		}
	}
	return nil
}

// isPackageLevel reports whether an object is one that the cell declares, imports or has from the session.
func (c *cell) isPackageLevel(object types.Object) bool {
	return object != nil && (c.pkg.Scope().Lookup(object.Name()) == object || c.around.Lookup(object.Name()) == object)
}

// declared returns the names that the cell's declarations introduce.
func (c *cell) declared() map[string]bool {
	names := map[string]bool{}
	for _, decl := range c.decls {
		for _, name := range declaredNames(decl) {
			names[name.Name] = true
		}
	}
	return names
}

// seed puts into scope the earlier definitions that the cell mentions. The others
// stay out, so that a cell's cost does not grow with the session.
func (c *cell) seed() {
	settled := c.declared()
	for name := range nodesOf[*ast.Ident](c.file) {
		if settled[name.Name] {
			continue
		}
		settled[name.Name] = true
		switch object := c.session.lookup(name.Name).(type) {
		case nil:
		case *types.PkgName: // which has to belong to the package that uses it
			c.around.Insert(types.NewPkgName(token.NoPos, c.pkg, name.Name, object.Imported()))
		default:
			c.around.Insert(object)
		}
	}
}

// typeFingerprint returns the text of a type's declaration and of its methods in this cell.
func (c *cell) typeFingerprint(spec *ast.TypeSpec) string {
	if !c.source.contains(spec.Pos()) {
		return "" // it is carried over to be declared again
	}
	if c.hasMeasure(spec) {
		return "" // the same text may be another type
	}
	text := c.source.fingerprint(spec)
	for _, decl := range c.decls {
		if method, ok := decl.(*ast.FuncDecl); ok && comments.Receiver(method) == spec.Name.Name {
			if spec.TypeParams != nil {
				return "" // its methods could not be declared apart from it
			}
			text += c.source.fingerprint(method)
		}
	}
	return text
}

// keepUnchangedTypes drops the declarations of types that the session already has just so.
// Running a cell again then leaves its types compatible with earlier values and functions.
func (c *cell) keepUnchangedTypes() {
	c.kept, c.fingerprints = map[string]bool{}, map[string]string{}
	for _, decl := range c.decls {
		if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok == token.TYPE {
			for _, spec := range decl.Specs {
				name := spec.(*ast.TypeSpec).Name.Name
				_, twice := c.fingerprints[name]
				c.fingerprints[name] = c.typeFingerprint(spec.(*ast.TypeSpec))
				old := c.session.names[name]
				c.kept[name] = !twice && old != nil && old.fingerprint != "" && old.fingerprint == c.fingerprints[name]
			}
		}
	}
	declared := c.declared()
	unchanged := func(part types.Object) bool {
		now := c.session.lookup(part.Name())
		if i, ok := c.imported[part.Name()]; ok {
			now = i.object
		} else if now == nil {
			now = types.Universe.Lookup(part.Name())
		}
		return sameMeaning(now, part) && (!declared[part.Name()] || c.kept[part.Name()])
	}
	for settled := false; !settled; {
		settled = true
		for name, kept := range c.kept {
			if kept && slices.ContainsFunc(c.session.names[name].parts, func(part types.Object) bool { return !unchanged(part) }) {
				c.kept[name], settled = false, false
			}
		}
	}
	for i, decl := range c.decls {
		if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok == token.TYPE {
			rest := *decl
			rest.Specs = slices.DeleteFunc(slices.Clone(decl.Specs), func(spec ast.Spec) bool { return c.kept[spec.(*ast.TypeSpec).Name.Name] })
			if rest.Rparen == token.NoPos {
				rest.Rparen = decl.End() - 1 // a declaration without specifications has no other end
			}
			c.decls[i] = &rest
		}
	}
}

func sameMeaning(a, b types.Object) bool {
	x, isPackage := a.(*types.PkgName)
	y, alsoPackage := b.(*types.PkgName)
	return a == b || isPackage && alsoPackage && x.Imported() == y.Imported()
}
