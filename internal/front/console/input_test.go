package console

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"
)

func TestAnInterruptedReadSwallowsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		go func() {
			io.WriteString(w, "half")
			time.Sleep(time.Minute)
			io.WriteString(w, " a line\nlast")
			w.Close()
		}()
		in := NewInput(r)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if line, err := in.ReadLine(ctx); err != context.DeadlineExceeded {
			t.Errorf("got %q, %v, want the context's error", line, err)
		}
		for _, want := range []string{"half a line\n", "last"} {
			if line, err := in.ReadLine(t.Context()); line != want || err != nil {
				t.Errorf("got %q, %v, want %q", line, err, want)
			}
		}
		if _, err := in.ReadLine(t.Context()); err != io.EOF {
			t.Errorf("got %v, want EOF", err)
		}
	})
}
