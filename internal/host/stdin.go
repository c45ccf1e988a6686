package host

import "sync"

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
