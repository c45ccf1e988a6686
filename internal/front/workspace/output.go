package workspace

import (
	"errors"
	"os"
	"slices"
	"sync"
	"time"
	"unicode/utf8"

	"kalmanac/internal/show/media"
)

const (
	// Small writes are joined for this long: a Jupyter server drops output past 1,000 messages a second.
	joinFor = 40 * time.Millisecond
	// maxJoined is the most text that waits.
	maxJoined = 1 << 20
)

// output puts all that cells print and show into one order and hands it to the front.
//
// Text comes by two ways. The fmt and log functions write here directly. Anything else that
// holds os.Stdout or os.Stderr writes to a pipe, and the pipes are emptied before each direct write.
type output struct {
	front Front

	mu      sync.Mutex
	pipes   []*pipe
	chunk   []byte
	stream  Stream
	joined  []byte
	partial map[Stream][]byte // the first bytes of a character
	timer   *time.Timer
	closed  bool
}

type pipe struct {
	stream         Stream
	reader, writer *os.File
	handle         uintptr // of the reader
}

func newOutput(front Front) (*output, error) {
	o := &output{front: front, chunk: make([]byte, maxJoined), partial: map[Stream][]byte{}}
	o.timer = time.AfterFunc(joinFor, func() { o.do(func() {}) })
	o.timer.Stop()
	_, _, err := o.files()
	return o, err
}

// files returns what os.Stdout and os.Stderr should be in a cell. One that a cell closed is made anew.
func (o *output) files() (stdout, stderr *os.File, err error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.drain()
	stdout, errOut := o.file(Stdout)
	stderr, errErr := o.file(Stderr)
	return stdout, stderr, errors.Join(errOut, errErr)
}

func (o *output) file(stream Stream) (*os.File, error) {
	for _, p := range o.pipes {
		if _, err := p.writer.Stat(); err == nil && p.stream == stream {
			return p.writer, nil
		}
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	p := &pipe{stream: stream, reader: reader, writer: writer, handle: reader.Fd()}
	o.pipes = append(o.pipes, p)
	go o.watch(p)
	return writer, nil
}

// watch empties a pipe whenever it fills, until its writer is closed.
func (o *output) watch(p *pipe) {
	for open := true; open; {
		awaitReadable(p.handle)
		o.mu.Lock()
		o.drain()
		if open = slices.Contains(o.pipes, p); !open {
			p.reader.Close()
		}
		o.mu.Unlock()
	}
}

// drain takes what is in the pipes now. It does not wait for more.
func (o *output) drain() {
	o.pipes = slices.DeleteFunc(o.pipes, func(p *pipe) bool {
		if !readable(p.handle) {
			return false
		}
		n, err := p.reader.Read(o.chunk)
		o.join(p.stream, o.chunk[:n])
		return err != nil
	})
}

func (o *output) join(stream Stream, text []byte) {
	if len(text) == 0 {
		return
	}
	if stream != o.stream || len(o.joined) >= maxJoined {
		o.flush()
		o.stream = stream
	}
	if len(o.joined) == 0 {
		o.joined = append(o.joined, o.partial[stream]...)
		delete(o.partial, stream)
		o.timer.Reset(joinFor)
	}
	o.joined = append(o.joined, text...)
}

func (o *output) flush() {
	text := o.joined
	o.joined = o.joined[:0]
	for start := len(text) - 1; start >= max(0, len(text)-utf8.UTFMax); start-- {
		if utf8.RuneStart(text[start]) {
			if !utf8.FullRune(text[start:]) {
				text, o.partial[o.stream] = text[:start], slices.Clone(text[start:])
			}
			break
		}
	}
	if len(text) > 0 && !o.closed {
		o.front.Print(o.stream, string(text))
	}
}

// do calls the front after all the text that was printed before.
func (o *output) do(call func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.drain()
	o.flush()
	if !o.closed {
		call()
	}
}

// endCell hands over all that is left, even half a character.
func (o *output) endCell() {
	o.do(func() {
		for _, stream := range []Stream{Stdout, Stderr} {
			if rest := o.partial[stream]; rest != nil {
				o.front.Print(stream, string(rest))
			}
		}
		clear(o.partial)
	})
}

func (o *output) close() {
	o.do(func() {
		o.closed = true
		for _, p := range o.pipes {
			p.writer.Close()
		}
	})
}

// A streamWriter writes directly to one stream.
type streamWriter struct {
	*output
	name Stream
}

func (w streamWriter) Write(text []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.drain()
	w.join(w.name, text)
	return len(text), nil
}

// sink is the media.Sink of a workspace, which the display package reaches.
type sink struct {
	*output
	*tracker
}

func (s sink) Style() media.Style  { return s.front.Style() }
func (s sink) Show(b media.Bundle) { s.do(func() { s.front.Display(b) }) }
func (s sink) Clear()              { s.do(s.front.Clear) }
