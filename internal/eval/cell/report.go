package cell

import (
	"cmp"
	"fmt"
	"go/token"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"

	"kalmanac/internal/eval/host"
	"kalmanac/internal/eval/lower"
)

// A problem is an error or a warning about a place in a cell.
type problem struct {
	pos     token.Pos
	message string
	notes   []string
}

const (
	maxProblems = 10
	maxSites    = 12  // of a trace
	maxExcerpt  = 120 // characters of a line
)

// sources holds every cell of the session, for reports. A failing goroutine may ask at any time.
type sources struct {
	mu   sync.Mutex
	list []*source
}

func (s *sources) add(src *source) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.list = append(s.list, src)
}

// find returns the cell that a position is in, or nil.
func (s *sources) find(pos token.Pos) *source {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, _ := slices.BinarySearchFunc(s.list, int(pos)+1, func(src *source, base int) int { return cmp.Compare(src.base, base) })
	if i > 0 && s.list[i-1].contains(pos) {
		return s.list[i-1]
	}
	return nil
}

// line returns the number of a position's line, and its text before and after the position.
func (s *source) line(pos token.Pos) (number int, before, after string) {
	before, after = s.text[:s.offset(pos)], s.text[s.offset(pos):]
	after, _, _ = strings.Cut(after, "\n")
	return strings.Count(before, "\n") + 1, before[strings.LastIndex(before, "\n")+1:], strings.TrimRight(after, "\r")
}

// place spells a position as cell:line:column, counting columns in characters.
func (s *sources) place(pos token.Pos) string {
	src := s.find(pos)
	if src == nil {
		return "cell"
	}
	number, before, _ := src.line(pos)
	return fmt.Sprintf("%s:%d:%d", src.label, number, utf8.RuneCountInString(before)+1)
}

// report returns the place and the message, the line with a caret, and the notes.
func (s *sources) report(p problem) []string {
	lines := []string{s.place(p.pos) + ": " + p.message}
	if src := s.find(p.pos); src != nil {
		_, before, after := src.line(p.pos)
		left, right := []rune(strings.TrimLeft(before, " \t")), []rune(after)
		if len(left) > maxExcerpt/2 && len(left)+len(right) > maxExcerpt {
			left = append([]rune("..."), left[len(left)-maxExcerpt/2:]...)
		}
		if room := max(maxExcerpt-len(left), maxExcerpt/2); len(right) > room {
			right = append(right[:room], []rune("...")...)
		}
		before = strings.ReplaceAll(string(left), "\t", " ")
		lines = append(lines, "    "+before+string(right), "    "+strings.Repeat(" ", runewidth.StringWidth(before))+"^")
	}
	for _, note := range p.notes {
		lines = append(lines, "  "+strings.TrimSpace(note))
	}
	return lines
}

// compileError reports the first problems of a cell, one to a line.
func (s *sources) compileError(problems []problem, src *source) *Error {
	for i := range problems {
		if s.find(problems[i].pos) == nil {
			problems[i].pos = src.pos(0)
		}
	}
	slices.SortStableFunc(problems, func(a, b problem) int { return cmp.Compare(a.pos, b.pos) })
	e := &Error{Kind: CompileError, Message: s.report(problems[0])[0]}
	shown, previous := 0, problem{}
	for _, p := range problems {
		if shown > 0 && s.sameLine(previous.pos, p.pos) {
			continue
		}
		if shown, previous = shown+1, p; shown > maxProblems {
			e.Report = append(e.Report, "too many errors")
			break
		}
		if e.Report = append(e.Report, s.report(p)...); strings.HasPrefix(p.message, "syntax error") {
			break // the rest mostly follow from it
		}
	}
	return e
}

func (s *sources) sameLine(a, b token.Pos) bool {
	src := s.find(a)
	return src.contains(b) && !strings.Contains(src.text[src.offset(a):src.offset(b)], "\n")
}

// failure reports why a cell stopped, and where.
func (s *sources) failure(p *host.Panic) *Error {
	e, text := &Error{Kind: Panic}, p.Error()
	switch p.Cause {
	case host.Panicked:
		text = "panic: " + text
	case host.Unread:
		e.Kind, text = UnreadError, "error: "+text
	case host.Interrupted:
		e.Kind = Interrupted
	case host.Exited:
		e.Kind = Exit
	default:
		text = "fatal error: " + text
	}
	e.Report = strings.Split(strings.TrimRight(text, "\n"), "\n")
	e.Message = e.Report[0]

	trace := p.Trace
	if p.Inner != nil { // a closure's panic, which the library made an error of
		trace = slices.Concat(p.Inner.Trace, trace)
	}
	for i, site := range trace {
		switch left := len(trace) - i; {
		case i == maxSites && left > 1:
			e.Report = append(e.Report, "...")
		case i < maxSites || left == 1:
			where := "in " + site.Func
			if site.Func == lower.TopLevel {
				where = "at " + site.Func
			}
			if site.Times > 1 {
				where += fmt.Sprintf(" (%d nested calls)", site.Times)
			}
			e.Report = append(e.Report, s.report(problem{pos: site.Pos, message: where})...)
		}
	}
	return e
}
