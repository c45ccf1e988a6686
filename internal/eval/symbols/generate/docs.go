package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"strings"

	"golang.org/x/tools/go/packages"

	"kalmanac/internal/eval/symbols/comments"
)

// docComments returns the doc comments of a package's exported names, by "Name" or "Type.Member".
func docComments(pkg *packages.Package) (map[string]string, error) {
	docs := map[string]string{}
	for _, name := range pkg.GoFiles {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		if file.Doc != nil {
			docs[""] = strings.TrimSpace(file.Doc.Text())
		}
		comments.Each(file.Decls, func(owner string, name *ast.Ident, doc string) {
			if name.IsExported() {
				docs[strings.TrimPrefix(owner+"."+name.Name, ".")] = doc
			}
		})
	}
	return docs, nil
}
