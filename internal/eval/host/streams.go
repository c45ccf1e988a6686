package host

import (
	"flag"
	"io"
	"os"
	"reflect"
	"sync"
	"unsafe"

	"kalmanac/internal/eval/symbols"
)

// A process holds the variables of package os as cells see them. A cell can so assign
// to them without harm to the front, and does not take the front's arguments for its own.
type process struct {
	args            []string
	usesFlags       bool
	files, standard struct{ in, out, err *os.File }
}

// reset gives a new cell the front's standard files, and lets it define its flags again.
func (p *process) reset() {
	if p.usesFlags {
		flag.CommandLine = flag.NewFlagSet(os.Args[0], flag.ExitOnError)
	}
	standard := p.standard
	standard.in, standard.out, standard.err = os.Stdin, os.Stdout, os.Stderr
	if p.files != standard || p.standard != standard { // goroutines of earlier cells may be reading them
		p.files, p.standard = standard, standard
	}
}

// Variable returns the address of a variable of a compiled package.
func (m *Machine) Variable(path, name string) unsafe.Pointer {
	p := &m.process
	pointer, own := map[string]any{
		"os.Args": &p.args, "os.Stdin": &p.files.in, "os.Stdout": &p.files.out, "os.Stderr": &p.files.err,
	}[path+"."+name]
	if !own {
		pointer = symbols.Value(path, name)
	}
	return reflect.ValueOf(pointer).UnsafePointer()
}

func (m *Machine) reader(file *os.File) io.Reader {
	if file == m.process.standard.in {
		return &m.stdin
	}
	return file
}

func (m *Machine) writer(file *os.File) io.Writer {
	switch file {
	case m.process.standard.out:
		return m.Stdout
	case m.process.standard.err:
		return m.Stderr
	}
	return file
}

// redirect replaces a standard file, passed as a reader or writer, by the session's own stream.
func (f *Frame) redirect(stream reflect.Value) reflect.Value {
	file, ok := stream.Interface().(*os.File)
	switch {
	case !ok:
		return stream
	case stream.Type() == readerType:
		return reflect.ValueOf(f.run.machine.reader(file))
	}
	return reflect.ValueOf(f.run.machine.writer(file))
}

func (f *Frame) input() io.Reader { return f.run.machine.reader(f.run.machine.process.files.in) }

func (f *Frame) print(text string) (int, error) {
	f.checkStopped() // fmt swallows the panic of a String method that was stopped
	return io.WriteString(f.run.machine.writer(f.run.machine.process.files.out), text)
}

func readFile(f *Frame, file *os.File, p []byte) (int, error) {
	defer f.checkStopped()
	return f.run.machine.reader(file).Read(p)
}

func writeFile(f *Frame, file *os.File, p []byte) (int, error) {
	defer f.checkStopped()
	return f.run.machine.writer(file).Write(p)
}

// closeFile leaves the standard files open, which later cells need.
func closeFile(f *Frame, file *os.File) error {
	if standard := f.run.machine.process.standard; file == standard.in || file == standard.out || file == standard.err {
		return nil
	}
	return file.Close()
}

// stdin is standard input as cells see it. What one cell leaves of a line, the next one reads.
type stdin struct {
	machine *Machine
	mu      sync.Mutex
	pending []byte
}

// Read panics on an interrupt: an error would stick to a bufio.Scanner that later cells use.
func (s *stdin) Read(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.pending) == 0 && len(p) > 0 {
		r := s.machine.current.Load()
		line, err := s.machine.ReadLine(r.ctx)
		if stop := r.stopped.Load(); stop != nil && willBeCaught() {
			panic(stop.again())
		}
		if err != nil {
			return 0, err
		}
		s.pending = append([]byte(line), '\n')
	}
	n := copy(p, s.pending)
	s.pending = s.pending[n:]
	return n, nil
}
