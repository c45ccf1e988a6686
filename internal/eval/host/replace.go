package host

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"reflect"
	"strings"
	"sync"
	"time"
	"unsafe"
)

// replacements holds what a cell calls in place of the functions that would end the process, wait
// past an interrupt, miss the session's streams, or look into a Box. Each has the signature of the
// original, perhaps after a *Frame.
var replacements map[string]any

func init() {
	replacements = map[string]any{
		"fmt.Print":   func(f *Frame, a ...any) (int, error) { return f.print(fmt.Sprint(a...)) },
		"fmt.Println": func(f *Frame, a ...any) (int, error) { return f.print(fmt.Sprintln(a...)) },
		"fmt.Printf":  func(f *Frame, s string, a ...any) (int, error) { return f.print(fmt.Sprintf(s, a...)) },
		"fmt.Scan":    func(f *Frame, a ...any) (int, error) { return fmt.Fscan(f.input(), a...) },
		"fmt.Scanln":  func(f *Frame, a ...any) (int, error) { return fmt.Fscanln(f.input(), a...) },
		"fmt.Scanf":   func(f *Frame, s string, a ...any) (int, error) { return fmt.Fscanf(f.input(), s, a...) },

		"(*os.File).Read":        readFile,
		"(*os.File).Write":       writeFile,
		"(*os.File).WriteString": func(f *Frame, file *os.File, s string) (int, error) { return writeFile(f, file, []byte(s)) },
		"(*os.File).Close":       closeFile,
		"os.Exit":                (*Frame).exit,
		"time.Sleep":             (*Frame).sleep,

		"log.Fatal":             func(f *Frame, a ...any) { f.fatal(log.Default(), fmt.Sprint(a...)) },
		"log.Fatalln":           func(f *Frame, a ...any) { f.fatal(log.Default(), fmt.Sprintln(a...)) },
		"log.Fatalf":            func(f *Frame, s string, a ...any) { f.fatal(log.Default(), fmt.Sprintf(s, a...)) },
		"(*log.Logger).Fatal":   func(f *Frame, l *log.Logger, a ...any) { f.fatal(l, fmt.Sprint(a...)) },
		"(*log.Logger).Fatalln": func(f *Frame, l *log.Logger, a ...any) { f.fatal(l, fmt.Sprintln(a...)) },
		"(*log.Logger).Fatalf":  func(f *Frame, l *log.Logger, s string, a ...any) { f.fatal(l, fmt.Sprintf(s, a...)) },

		"flag.Parse":            func() { _ = flag.CommandLine.Parse(nil) }, // the process's flags are not the cell's
		"(*flag.FlagSet).Parse": (*Frame).parseFlags,

		"(*sync.Mutex).Lock":      func(f *Frame, m *sync.Mutex) { f.lock(m.TryLock, m.Lock, m.Unlock) },
		"(*sync.RWMutex).Lock":    func(f *Frame, m *sync.RWMutex) { f.lock(m.TryLock, m.Lock, m.Unlock) },
		"(*sync.RWMutex).RLock":   (*Frame).readLock,
		"(*sync.Mutex).Unlock":    func(f *Frame, m *sync.Mutex) { f.mustBeLocked(m.TryLock, m.Unlock); m.Unlock() },
		"(*sync.RWMutex).Unlock":  func(f *Frame, m *sync.RWMutex) { f.mustBeLocked(m.TryRLock, m.RUnlock); m.Unlock() },
		"(*sync.RWMutex).RUnlock": (*Frame).readUnlock,
		"(*sync.rlocker).Lock":    (*Frame).readLock, // what RLocker returns is the RWMutex itself
		"(*sync.rlocker).Unlock":  (*Frame).readUnlock,
		"(*sync.Cond).Wait":       (*Frame).waitForCond,
		"(*sync.WaitGroup).Wait":  func(f *Frame, wg *sync.WaitGroup) { f.block(wg.Wait); f.checkStopped() },
		"(*sync.WaitGroup).Go":    (*Frame).goInGroup,

		"errors.Is": (*Frame).errorIs,
		"errors.As": (*Frame).errorAs,

		"gonum.org/v1/gonum/optimize.Minimize": (*Frame).minimize,

		"encoding/json.Marshal": func(v any) ([]byte, error) {
			data, err := json.Marshal(v)
			return data, withoutBoxes(err)
		},
		"encoding/json.MarshalIndent": func(v any, prefix, indent string) ([]byte, error) {
			data, err := json.MarshalIndent(v, prefix, indent)
			return data, withoutBoxes(err)
		},
		"(*encoding/json.Encoder).Encode": func(e *json.Encoder, v any) error { return withoutBoxes(e.Encode(v)) },

		"encoding/json.Unmarshal":                        unmarshalJSON,
		"(*encoding/json.Decoder).Decode":                decodeJSON,
		"(*encoding/json.Decoder).UseNumber":             func(d *json.Decoder) { d.UseNumber(); optionsOf(d).useNumber = true },
		"(*encoding/json.Decoder).DisallowUnknownFields": func(d *json.Decoder) { d.DisallowUnknownFields(); optionsOf(d).strict = true },
	}
}

func (f *Frame) exit(status int) {
	if status == 0 {
		f.abort(Finished, "exit status 0")
	}
	f.abort(Exited, fmt.Sprint("exit status ", status))
}

func (f *Frame) fatal(logger *log.Logger, text string) {
	logger.Print(text)
	f.abort(Exited, "exit status 1, from log.Fatal: "+firstLine(text))
}

func (f *Frame) parseFlags(flags *flag.FlagSet, args []string) error {
	if flags.ErrorHandling() != flag.ExitOnError {
		return flags.Parse(args)
	}
	flags.Init(flags.Name(), flag.ContinueOnError)
	defer flags.Init(flags.Name(), flag.ExitOnError)
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		f.exit(0)
	} else if err != nil {
		f.exit(2)
	}
	return nil
}

func (f *Frame) sleep(d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-f.run.ctx.Done():
		f.checkStopped()
	}
}

// lock takes a lock, but gives it back if the cell was given up on during the wait.
func (f *Frame) lock(try func() bool, lock, unlock func()) {
	if try() {
		return
	}
	if f.block(lock); f.run.stopped.Load() != nil {
		unlock()
		f.checkStopped()
	}
}

func (f *Frame) readLock(m *sync.RWMutex) { f.lock(m.TryRLock, m.RLock, m.RUnlock) }

func (f *Frame) readUnlock(m *sync.RWMutex) {
	f.mustBeLocked(m.TryLock, m.Unlock)
	m.RUnlock()
}

// mustBeLocked fails the cell where package sync would end the process.
func (f *Frame) mustBeLocked(try func() bool, undo func()) {
	if try() {
		undo()
		f.abort(Fatal, "sync: unlock of unlocked mutex")
	}
}

func (f *Frame) waitForCond(c *sync.Cond) {
	switch m := c.L.(type) {
	case *sync.Mutex:
		f.mustBeLocked(m.TryLock, m.Unlock)
	case *sync.RWMutex:
		f.mustBeLocked(m.TryRLock, m.RUnlock)
	}
	f.block(c.Wait)
	f.checkStopped()
}

func (f *Frame) goInGroup(wg *sync.WaitGroup, task func()) {
	wg.Add(1)
	f.spawn(frozenCall{op: func(f *Frame, _, _ []unsafe.Pointer) {
		defer wg.Done()
		if f.guard(callThunk, []unsafe.Pointer{unsafe.Pointer(&task)}, nil); f.panic != nil {
			f.run.fail(f.panic) // before Wait returns
		}
	}})
}

var callThunk = CallValue(reflect.TypeFor[func()]())

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}
