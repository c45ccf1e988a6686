package repl

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"
	"github.com/peterh/liner"
	"golang.org/x/term"

	"kalmanac/internal/front/console"
	"kalmanac/internal/front/workspace"
)

// The editor holds one line. These marks stand in it for what a line cannot hold,
// so that a cell of many lines comes back from the history in one piece.
const (
	lineEndMark = "↵"
	tabMark     = "⇥"
)

var (
	toMarks   = strings.NewReplacer("\n", lineEndMark, "\t", tabMark)
	fromMarks = strings.NewReplacer(lineEndMark, "\n", tabMark, "\t")
)

// An editor reads cells from a terminal, with line editing, history and completion.
type editor struct {
	line      *liner.State
	keys      *keyboard
	history   *history
	workspace *workspace.Workspace

	cooked, raw liner.ModeApplier // the terminal's modes for cells and for editing
	number      int               // of the cell being read
	earlier     string            // the lines of this cell before the one being edited
}

func newEditor(input *console.Input, w *workspace.Workspace) (*editor, error) {
	e := &editor{workspace: w}
	var err error
	if e.cooked, err = liner.TerminalMode(); err != nil {
		return nil, err
	}
	if e.keys, err = newKeyboard(input); err != nil {
		return nil, err
	}
	ensureSize(os.Stdout)
	e.line = e.keys.newLiner()
	takeCtrlCAsKey(os.Stdin)
	if e.raw, err = liner.TerminalMode(); err != nil {
		e.line.Close()
		return nil, err
	}
	e.line.SetCtrlCAborts(true)
	e.line.SetMultiLineMode(true)
	e.line.SetTabCompletionStyle(liner.TabPrints)
	e.line.SetWordCompleter(e.complete)
	e.history = openHistory(e.line)
	return e, nil
}

func (e *editor) close() {
	e.line.Close()
}

func (e *editor) readCell(number int) (string, error) {
	e.raw.ApplyMode()
	defer e.cooked.ApplyMode()
	e.number, e.earlier = number, ""
	for text, cursor := "", -1; ; {
		line, paste, err := e.keys.readLine(func() (string, error) {
			return e.line.PromptWithSuggestion(e.prompt(), text, cursor)
		})
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			return "", nil
		case err == io.EOF && e.earlier != "":
			fmt.Println()
			return "", nil
		case err != nil:
			fmt.Println()
			return "", err
		}
		if head, tail, pasted := strings.Cut(line, pasteMark); pasted && paste != "" {
			e.erase(line)
			lines := strings.Split(fromMarks.Replace(head)+paste, "\n")
			e.accept(lines[:len(lines)-1]...)
			head = toMarks.Replace(lines[len(lines)-1])
			text, cursor = head+tail, utf8.RuneCountInString(head)
			continue
		}
		if rest, ok := strings.CutPrefix(line, text); ok && feedsEditor && cursor < 0 && text != "" && strings.IndexAny(rest, "})]") == 0 {
			e.erase(line) // a closing bracket takes back the indent that was offered
			e.accept(fromMarks.Replace(strings.TrimPrefix(line, workspace.IndentStep)))
		} else {
			e.earlier += fromMarks.Replace(line) + "\n"
		}
		source := strings.TrimSuffix(e.earlier, "\n")
		state, indent := workspace.Check(source)
		if state != workspace.Incomplete {
			e.history.add(toMarks.Replace(strings.TrimSpace(source)))
			return source, nil
		}
		text, cursor = indent, -1
	}
}

func (e *editor) prompt() string { return prompt(e.number, e.earlier == "") }

// erase takes the line that was just entered off the screen.
func (e *editor) erase(line string) {
	if columns, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && columns > 0 {
		fmt.Printf("\x1b[%dA\r\x1b[J", runewidth.StringWidth(e.prompt()+line)/columns+1)
	}
}

// accept adds lines to the cell, and shows them as if they had been typed.
func (e *editor) accept(lines ...string) {
	var source strings.Builder
	for i, line := range lines {
		fmt.Println(prompt(e.number, e.earlier == "" && i == 0) + strings.ReplaceAll(line, "\t", workspace.IndentStep))
		source.WriteString(line + "\n")
	}
	e.earlier += source.String()
}

func (e *editor) complete(line string, cursor int) (head string, completions []string, tail string) {
	runes := []rune(line)
	head, tail = string(runes[:cursor]), string(runes[cursor:])
	if strings.TrimSpace(head) == "" {
		return head, []string{workspace.IndentStep}, tail
	}
	before := e.earlier + fromMarks.Replace(head)
	c := e.workspace.Complete(before+fromMarks.Replace(tail), len(before))
	for _, m := range c.Matches {
		completions = append(completions, m.Text)
	}
	return strings.TrimSuffix(head, before[c.Start:]), completions, tail
}
