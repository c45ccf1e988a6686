package workspace

import (
	"cmp"
	"fmt"
	"go/doc"
	"go/doc/comment"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"kalmanac/internal/eval/symbols"
)

// Inspect describes the name at the cursor, a byte offset, or else the function
// or type whose brackets the cursor is in.
func (w *Workspace) Inspect(source string, cursor int) (text string, found bool) {
	if len(source) > maxAnalysed {
		return "", false
	}
	source = asGo(source)
	offsets := []int{cursor}
	before := scan(source[:cursor])
	if before.last.kind == token.RPAREN && before.last.end == cursor {
		before = scan(source[:cursor-1])
	}
	for _, bracket := range slices.Backward(before.open[max(0, len(before.open)-maxMendedDepth):]) {
		offsets = append(offsets, bracket.start)
	}
	for _, offset := range append(offsets, len(strings.TrimRight(source[:cursor], " \t."))) {
		start, end := nameAround(source, offset)
		if !token.IsIdentifier(source[start:end]) || scan(source[:end]).last.start != start {
			continue // no name, or a word in a string or a comment
		}
		s := w.siteAt(source, start, end)
		if object := s.object(source[start:end]); object != nil {
			return s.describe(object), true
		}
	}
	return "", false
}

func (s site) object(name string) types.Object {
	if x := s.operand(); x != nil {
		return named(s.members(x), name)
	}
	if s.ident != nil {
		if object := s.Info.ObjectOf(s.ident); object != nil {
			return object
		}
	}
	return s.lookup(name)
}

func (s site) doc(object types.Object) string {
	return strings.TrimSpace(cmp.Or(s.Doc(object), symbols.Doc(object)))
}

// describe returns a declaration, its doc comment, and what can follow a dot after it.
func (s site) describe(object types.Object) string {
	parts := []string{declaration(object), s.doc(object)}
	switch object := object.(type) {
	case *types.PkgName:
		byKind := map[string][]types.Object{}
		for _, member := range exports(object.Imported()) {
			byKind[declaredBy(member)] = append(byKind[declaredBy(member)], member)
		}
		parts = append(parts, s.list("Functions:\n", byKind["func"]), s.list("Types:\n", byKind["type"]),
			s.list("Values:\n", append(byKind["const"], byKind["var"]...)))
	case *types.TypeName, *types.Var:
		var fields, methods []types.Object
		for _, member := range membersOf(object.Type(), s.Package) {
			if _, isMethod := member.(*types.Func); isMethod {
				methods = append(methods, member)
			} else {
				fields = append(fields, member)
			}
		}
		if all, ok := pointee(object.Type()).Underlying().(*types.Struct); ok {
			order := slices.Collect(all.Fields())
			slices.SortStableFunc(fields, func(a, b types.Object) int {
				return slices.Index(order, a.(*types.Var)) - slices.Index(order, b.(*types.Var))
			})
		}
		parts = append(parts, s.list("Fields:\n", fields), s.list("Methods:\n", methods))
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n\n")
}

// list returns each object with its type and the first sentence about it.
func (s site) list(heading string, objects []types.Object) string {
	if len(objects) == 0 {
		return ""
	}
	var lines []string
	for _, object := range objects {
		line := object.Name() + " " + shortType(object)
		if f, ok := object.(*types.Func); ok {
			line = f.Name() + signature(f)
		}
		lines = append(lines, "  "+line)
		if synopsis := new(doc.Package).Synopsis(s.doc(object)); synopsis != "" {
			wrapped := (&comment.Printer{TextPrefix: "      "}).Text(new(comment.Parser).Parse(synopsis))
			lines = append(lines, strings.TrimSuffix(string(wrapped), "\n"))
		}
	}
	return heading + strings.Join(lines, "\n")
}

// qualifier leaves the user's own names bare.
func qualifier(pkg *types.Package) string {
	if pkg.Name() == "main" {
		return ""
	}
	return pkg.Name()
}

// TypeName returns a type as a cell would write it.
func TypeName(t types.Type) string { return types.TypeString(t, qualifier) }

func signature(f *types.Func) string { return strings.TrimPrefix(TypeName(f.Type()), "func") }

func qualifiedName(object types.Object) string {
	if pkg := object.Pkg(); pkg != nil && object.Parent() == pkg.Scope() && qualifier(pkg) != "" {
		return qualifier(pkg) + "." + object.Name()
	}
	return object.Name()
}

func declaration(object types.Object) string {
	switch object := object.(type) {
	case *types.PkgName:
		if _, preloaded := symbols.Preloaded()[object.Name()]; preloaded {
			return "package " + object.Name()
		}
		return fmt.Sprintf("package %s // import %q", object.Name(), object.Imported().Path())
	case *types.Func:
		if receiver := object.Signature().Recv(); receiver != nil {
			return fmt.Sprintf("func (%s) %s%s", TypeName(receiver.Type()), object.Name(), signature(object))
		}
		return "func " + qualifiedName(object) + signature(object)
	case *types.Const:
		return fmt.Sprintf("const %s %s = %s", qualifiedName(object), TypeName(object.Type()), object.Val())
	case *types.Builtin:
		return "func " + object.Name() + " // built into Go"
	case *types.TypeName:
		return "type " + qualifiedName(object) + " " + shortType(object)
	}
	return fmt.Sprintf("%s %s %s", declaredBy(object), qualifiedName(object), TypeName(object.Type()))
}

func declaredBy(object types.Object) string {
	switch object := object.(type) {
	case *types.Func:
		return "func"
	case *types.Const:
		return "const"
	case *types.TypeName:
		return "type"
	case *types.Var:
		if object.IsField() {
			return "field"
		}
	}
	return "var"
}

// shortType returns an object's type in a form that fits a list.
func shortType(object types.Object) string {
	const maxWidth = 80
	t := object.Type()
	switch object.(type) {
	case *types.PkgName, *types.Builtin:
		return ""
	case *types.TypeName:
		switch t = t.Underlying(); t.(type) {
		case *types.Struct:
			return "struct"
		case *types.Interface:
			return "interface"
		}
	}
	return runewidth.Truncate(TypeName(t), maxWidth, "...")
}
