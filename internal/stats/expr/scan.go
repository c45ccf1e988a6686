package expr

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenNumber
	tokenName
	tokenSymbol // one character, known or not; a line end is "\n"
)

type token struct {
	kind tokenKind
	text string
	at   int // offset in bytes
}

var numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool {
	return startsName(r) || unicode.IsDigit(r) || unicode.Is(unicode.Mn, r) || '₀' <= r && r <= '₉'
}

func isName(text string) bool {
	t := scan(text, 0)
	return t.kind == tokenName && t.text == text
}

// scan returns the first token of text at or after the offset.
func scan(text string, at int) token {
	rest := strings.TrimLeftFunc(text[at:], func(r rune) bool { return unicode.IsSpace(r) && r != '\n' && r != '\r' })
	at = len(text) - len(rest)
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return token{tokenEnd, "", at}
	case r == '\r':
		return token{tokenSymbol, "\n", at}
	case startsName(r):
		return token{tokenName, rest[:len(rest)-len(strings.TrimLeftFunc(rest, continuesName))], at}
	case r == '.' || '0' <= r && r <= '9':
		// No entry is longer, and the pattern is slow on a long text.
		if number := numberPattern.FindString(rest[:min(len(rest), MaxEntry+1)]); number != "" {
			return token{tokenNumber, number, at}
		}
	}
	return token{tokenSymbol, rest[:size], at}
}
