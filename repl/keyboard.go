package repl

import (
	"bytes"
	"context"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/peterh/liner"

	"kalmanac/internal/front/console"
)

// With bracketed paste on, a terminal puts these around what is pasted.
const (
	pasteOn, pasteOff    = "\x1b[?2004h", "\x1b[?2004l"
	pasteStart, pasteEnd = "\x1b[200~", "\x1b[201~"
)

// pasteMark holds the place of a paste of several lines in the line being edited.
const pasteMark = "\uFFFC"

// A keyboard stands between the terminal and the line editor. It gives the editor no more than
// one line, so that what is typed ahead is there for a cell to read, and it keeps a paste from
// being taken for keys: its tabs complete nothing, and its line ends run nothing.
type keyboard struct {
	input          *console.Input
	reader, writer *os.File
	bracketing     bool
}

func newKeyboard(input *console.Input) (*keyboard, error) {
	reader, writer, err := os.Pipe()
	return &keyboard{input: input, reader: reader, writer: writer}, err
}

func (k *keyboard) newLiner() *liner.State {
	if feedsEditor {
		stdin := os.Stdin
		os.Stdin = k.reader // the editor keeps what it finds here
		defer func() { os.Stdin = stdin }()
	}
	return liner.NewLiner()
}

func (k *keyboard) bracketPastes(on bool) {
	switch {
	case on && !k.bracketing:
		io.WriteString(os.Stdout, pasteOn)
	case !on && k.bracketing:
		io.WriteString(os.Stdout, pasteOff)
	}
	k.bracketing = on
}

// readLine feeds the editor for as long as edit runs. A paste of several lines
// ends the line: it is returned apart, and pasteMark shows where it goes.
func (k *keyboard) readLine(edit func() (string, error)) (line, paste string, err error) {
	if !feedsEditor {
		line, err = edit()
		return line, "", err
	}
	k.bracketPastes(true)
	defer k.bracketPastes(false)
	ctx, cancel := context.WithCancel(context.Background())
	pasted := make(chan string)
	go func() { pasted <- k.feed(ctx) }()
	line, err = edit()
	cancel()
	return line, <-pasted, err
}

func (k *keyboard) feed(ctx context.Context) (paste string) {
	for {
		data, err := k.input.Take(ctx, nextKeys)
		if err != nil {
			if ctx.Err() == nil {
				k.writer.Close() // the terminal is gone
			}
			return paste
		}
		keys := strings.ReplaceAll(string(data), "\r\n", "\r")
		if text, ok := strings.CutPrefix(keys, pasteStart); ok {
			if text = cleanPaste(strings.TrimSuffix(text, pasteEnd)); strings.Contains(text, "\n") {
				paste, keys = text, pasteMark+"\r"
			} else {
				keys = toMarks.Replace(text)
			}
		}
		// Switched off before the line ends, the code stays out of the cell's first line of output.
		k.bracketPastes(!strings.ContainsAny(keys, lineEnders))
		io.WriteString(k.writer, keys)
		if !k.bracketing {
			select {
			case <-ctx.Done():
			case <-time.After(100 * time.Millisecond): // that key did not end the line after all
				k.bracketPastes(true)
			}
		}
	}
}

// lineEnders are return, line feed, Ctrl-C and Ctrl-D.
const lineEnders = "\r\n\x03\x04"

// nextKeys returns the length of a whole paste, or of the keys up to a paste or the end of a line.
func nextKeys(data []byte) int {
	if bytes.HasPrefix(data, []byte(pasteStart)) {
		if i := bytes.Index(data, []byte(pasteEnd)); i >= 0 {
			return i + len(pasteEnd)
		}
		return 0
	}
	if len(data) > 1 && strings.HasPrefix(pasteStart, string(data)) {
		return 0
	}
	for i, b := range data {
		if b == '\x1b' && i > 0 {
			return i
		}
		if bytes.HasPrefix(data[i:], []byte("\r\n")) {
			return i + 2
		}
		if strings.IndexByte(lineEnders, b) >= 0 {
			return i + 1
		}
	}
	return len(data)
}

func cleanPaste(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\r':
			return '\n'
		case unicode.IsControl(r) && r != '\n' && r != '\t':
			return -1
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}
