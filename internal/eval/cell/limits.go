package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"strings"
)

// The limits of a cell. Past them the checker would take too long, or too much stack.
const (
	maxSourceBytes = 1 << 20
	maxBrackets    = 200     // open at once
	maxTreeDepth   = 10_000  // which a long chain of operators or of else-ifs adds to
	maxExpansion   = 1 << 24 // bytes of a constant, with the names in it written out
	partWeight     = 1 << 8  // what a part of a type counts for against that
)

// checkLimits refuses a cell that is too large or too deep to parse.
func (s *source) checkLimits() []problem {
	if len(s.text) > maxSourceBytes {
		return []problem{{pos: s.pos(0), message: fmt.Sprintf(
			"a cell of more than %d bytes is not supported: split it, and keep data in a file", maxSourceBytes)}}
	}
	depth := 0
	for l := range lexemes(s.text) {
		switch depth += nesting(l.token); {
		case depth < 0:
			return []problem{{pos: s.pos(l.offset), message: "syntax error: unexpected " + l.token.String()}}
		case depth > maxBrackets:
			return []problem{{pos: s.pos(l.offset), message: fmt.Sprintf(
				"nesting more than %d deep is not supported: give names to some of the parts", maxBrackets)}}
		}
	}
	return nil
}

// checkTree refuses a parsed file that is too deep or too large to check.
func checkTree(file *ast.File, syntaxErrors []problem) []problem {
	tooDeep := token.NoPos
	for _, p := range syntaxErrors {
		if strings.Contains(p.message, "max nesting depth") { // the parser's own limit
			tooDeep = p.pos
		}
	}
	ast.PreorderStack(file, nil, func(node ast.Node, stack []ast.Node) bool {
		if len(stack) > maxTreeDepth {
			tooDeep = node.Pos()
		}
		return tooDeep == token.NoPos
	})
	if tooDeep == token.NoPos {
		return checkExpansion(file)
	}
	return []problem{{pos: tooDeep, message: fmt.Sprintf(
		"nesting or chaining more than %d operations is not supported: give names to some of the parts", maxTreeDepth)}}
}

// checkExpansion refuses constants and types that double from one declaration to the next.
func checkExpansion(file *ast.File) []problem {
	x := expansion{map[string]ast.Expr{}, map[string]int{}}
	var names []*ast.Ident
	for decl := range nodesOf[*ast.GenDecl](file) {
		for _, spec := range decl.Specs {
			if t, ok := spec.(*ast.TypeSpec); ok {
				x.declared[t.Name.Name], names = t.Type, append(names, t.Name)
			} else if v, ok := spec.(*ast.ValueSpec); ok && decl.Tok == token.CONST {
				for i, name := range v.Names[:min(len(v.Names), len(v.Values))] {
					x.declared[name.Name], names = v.Values[i], append(names, name)
				}
			}
		}
	}
	for _, name := range names {
		if x.size(name) > maxExpansion {
			return []problem{{pos: name.Pos(), message: fmt.Sprintf(
				"%s is not supported, since it is too large when written out: use a slice, or build it at run time", name.Name)}}
		}
	}
	return nil
}

type expansion struct {
	declared map[string]ast.Expr
	sizes    map[string]int
}

func (x expansion) size(e ast.Expr) (size int) {
	switch e := e.(type) {
	case *ast.Ident:
		if _, known := x.sizes[e.Name]; !known {
			x.sizes[e.Name] = 0 // for a cycle
			x.sizes[e.Name] = x.size(x.declared[e.Name])
		}
		size = x.sizes[e.Name]
	case *ast.BasicLit:
		if e.Kind == token.STRING {
			size = len(e.Value)
		}
	case *ast.ParenExpr:
		size = x.size(e.X)
	case *ast.BinaryExpr:
		size = x.size(e.X) + x.size(e.Y)
	case *ast.ArrayType:
		if e.Len != nil {
			size = x.size(e.Elt)
		}
	case *ast.StructType:
		for _, field := range e.Fields.List {
			size += max(1, len(field.Names)) * (partWeight + x.size(field.Type))
		}
	}
	return min(size, maxExpansion+1)
}
