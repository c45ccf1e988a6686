package notebook

import (
	"go/scanner"
	"go/token"
	"regexp"
	"strings"
)

var (
	marker     = regexp.MustCompile(`^[ \t]*//[ \t]*%%(?:[ \t]+(.*?))?\s*$`)
	markerKind = regexp.MustCompile(`\[(markdown|md|raw)\]`)
	markerTags = regexp.MustCompile(`tags=\[([^\]]*)\]`)
	tagName    = regexp.MustCompile(`[^\s"',]+`)
)

// ParseScript reads Go whose cells are divided by "// %%" lines, in Jupytext's percent format:
// "// %% [markdown]" starts a cell of text whose lines are comments, and
// `// %% tags=["parameters"]` a cell with tags.
func ParseScript(text string) *Notebook {
	nb := newNotebook()
	text = strings.ReplaceAll(text, "\r\n", "\n")
	heading, start, offset, lineNumber, firstLine := "", 0, 0, 0, 1
	for line := range strings.Lines(text) {
		lineNumber++
		m := marker.FindStringSubmatch(line)
		isShebang := offset == 0 && strings.HasPrefix(line, "#!")
		if isShebang || m != nil && (kindOf(heading) != Code || !insideToken(text[start:], offset-start)) {
			nb.addScriptCell(heading, text[start:offset], firstLine)
			heading, start, firstLine = "", offset+len(line), lineNumber+1
			if m != nil {
				heading = m[1]
			}
		}
		offset += len(line)
	}
	nb.addScriptCell(heading, text[start:], firstLine)
	return nb
}

// insideToken reports whether offset lies inside a raw string or a /* */ comment that is closed later.
func insideToken(source string, offset int) bool {
	if !strings.Contains(source[:offset], "`") && !strings.Contains(source[:offset], "/*") {
		return false
	}
	file := token.NewFileSet().AddFile("", -1, offset)
	var s scanner.Scanner
	s.Init(file, []byte(source[:offset]), nil, scanner.ScanComments)
	for {
		pos, tok, text := s.Scan()
		switch {
		case tok == token.EOF:
			return false
		case file.Offset(pos)+len(text) < offset:
		case tok == token.STRING && text[0] == '`':
			return strings.Contains(source[offset:], "`")
		case tok == token.COMMENT && strings.HasPrefix(text, "/*"):
			return strings.Contains(source[offset:], "*/")
		}
	}
}

func kindOf(heading string) string {
	switch m := markerKind.FindStringSubmatch(heading); {
	case m == nil:
		return Code
	case m[1] == Raw:
		return Raw
	}
	return Markdown
}

func (nb *Notebook) addScriptCell(heading, source string, line int) {
	kind := kindOf(heading)
	if kind != Code {
		source = uncomment(source)
	}
	trimmed := strings.TrimLeft(source, "\n")
	line += len(source) - len(trimmed)
	if source = strings.TrimRight(trimmed, " \t\n"); source == "" {
		return
	}
	var tags []string
	if m := markerTags.FindStringSubmatch(heading); m != nil {
		tags = tagName.FindAllString(m[1], -1)
	} else if strings.Trim(heading, "[]") == parametersTag {
		tags = []string{parametersTag}
	}
	c := newCell(kind, source, tags...)
	c.Line = line
	nb.Cells = append(nb.Cells, c)
}

func uncomment(source string) string {
	var text strings.Builder
	for line := range strings.Lines(source) {
		if rest, ok := strings.CutPrefix(line, "//"); ok {
			line = strings.TrimPrefix(rest, " ")
		}
		text.WriteString(line)
	}
	return text.String()
}
