package cell

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"iter"
	"strings"
)

// A cell is parsed twice: once inside a function, with its functions and imports blanked out, and
// once as a file, with nothing but those. The prologues are equally long, so positions agree.
const (
	bodyPrologue = "package main; func _() {\n//line cell:1:1\n"
	filePrologue = "package main            \n//line cell:1:1\n"
	bodyEpilogue = "\n}"
)

// A source is the text of a cell, and its place among the positions of the session.
type source struct {
	label, text string
	base        int // of its token.File
}

func (s *source) size() int { return len(bodyPrologue) + len(s.text) + len(bodyEpilogue) }

func (s *source) pos(offset int) token.Pos { return token.Pos(s.base + len(bodyPrologue) + offset) }

func (s *source) offset(pos token.Pos) int { return min(max(int(pos-s.pos(0)), 0), len(s.text)) }

func (s *source) contains(pos token.Pos) bool {
	return s.base <= int(pos) && int(pos) <= s.base+s.size()
}

// A lexeme is a token of a cell.
type lexeme struct {
	offset int
	token  token.Token
	text   string
}

func lexemes(text string) iter.Seq[lexeme] {
	return func(yield func(lexeme) bool) {
		var s scanner.Scanner
		file := token.NewFileSet().AddFile("", -1, len(text))
		s.Init(file, []byte(text), nil, 0)
		for {
			pos, tok, literal := s.Scan()
			if tok == token.EOF || !yield(lexeme{file.Offset(pos), tok, literal}) {
				return
			}
		}
	}
}

// fingerprint returns the tokens of a node, without its layout and comments.
func (s *source) fingerprint(node ast.Node) string {
	var tokens strings.Builder
	for l := range lexemes(s.text[s.offset(node.Pos()):s.offset(node.End())]) {
		fmt.Fprintln(&tokens, l.token, strings.Trim(l.text, ";\n"))
	}
	return tokens.String()
}

// isProgram reports whether the cell is a whole program.
func (s *source) isProgram() bool {
	for l := range lexemes(s.text) {
		return l.token == token.PACKAGE
	}
	return false
}

func nesting(tok token.Token) int {
	switch tok {
	case token.LPAREN, token.LBRACK, token.LBRACE:
		return 1
	case token.RPAREN, token.RBRACK, token.RBRACE:
		return -1
	}
	return 0
}

// split returns the text with only its functions and imports, and the text with all but those.
func (s *source) split() (declarations, statements string) {
	file, body := []byte(s.text), []byte(s.text)
	var outer []token.Token // the tokens of the current statement that are outside brackets
	start, depth := 0, 0
	finish := func(end int) {
		other := file
		if startsDeclaration(outer) {
			other = body
		}
		for i := start; i < end; i++ {
			if other[i] != '\n' {
				other[i] = ' '
			}
		}
		start, outer = end, outer[:0]
	}
	for l := range lexemes(s.text) {
		if depth == 0 {
			outer = append(outer, l.token)
		}
		if depth = max(0, depth+nesting(l.token)); depth == 0 && l.token == token.SEMICOLON {
			finish(min(l.offset+1, len(s.text)))
		}
	}
	finish(len(s.text))
	return string(file), string(body)
}

func startsDeclaration(outer []token.Token) bool {
	at := func(i int, tok token.Token) bool { return i < len(outer) && outer[i] == tok }
	method := at(1, token.LPAREN) && at(2, token.IDENT) && at(3, token.LPAREN)
	return at(0, token.IMPORT) || at(0, token.FUNC) && (at(1, token.IDENT) || method)
}

// parse parses the text between a prologue and an epilogue, at the cell's own positions.
func (s *source) parse(prologue, text, epilogue string) (*token.FileSet, *ast.File, []problem) {
	fset := token.NewFileSet()
	if s.base > fset.Base() {
		fset.AddFile("", -1, s.base-fset.Base()-1) // stands for the earlier cells
	}
	// A byte-order mark is only allowed at the very start, which is now the prologue.
	if rest, marked := strings.CutPrefix(text, "\uFEFF"); marked {
		text = "   " + rest
	}
	file, err := parser.ParseFile(fset, "", prologue+text+epilogue, parser.AllErrors|parser.ParseComments|parser.SkipObjectResolution)
	var problems []problem
	errs, _ := err.(scanner.ErrorList)
	for _, e := range errs {
		pos, message := token.Pos(s.base+e.Pos.Offset), e.Msg
		if pos >= s.pos(len(s.text)) {
			pos = s.pos(len(strings.TrimRight(s.text, " \t\r\n")))
			message = strings.NewReplacer("found '}'", "found the end of the cell", "found 'EOF'", "found the end of the cell").Replace(message)
		}
		problems = append(problems, problem{pos: pos, message: "syntax error: " + message})
	}
	if refusal := checkTree(file, problems); refusal != nil {
		return fset, &ast.File{Name: ast.NewIdent("main")}, refusal // so that not even Analyze walks it
	}
	return fset, file, problems
}
