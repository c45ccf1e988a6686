package notebook

import (
	"strings"
	"sync"

	"kalmanac/internal/front/workspace"
	"kalmanac/internal/show/media"
)

// An Output is printed text, something shown, or a failure.
type Output struct {
	Stream   workspace.Stream // set for printed text
	Text     []byte
	Shown    media.Bundle
	IsResult bool
	Failure  *workspace.Failure
}

func (o Output) fields(count int) fields {
	f := fields{}
	switch {
	case o.Stream != "":
		f.set("output_type", "stream")
		f.set("name", o.Stream)
		f.set("text", multiline(o.Text))
	case o.Failure != nil:
		f.set("output_type", "error")
		f.set("ename", o.Failure.Kind)
		f.set("evalue", o.Failure.Message)
		f.set("traceback", o.Failure.Report)
	default:
		data := fields{}
		for mime, content := range o.Shown.Data() {
			if strings.HasPrefix(mime, "text/") || strings.HasSuffix(mime, "+xml") {
				data.set(mime, multiline(content))
			} else {
				data.set(mime, content)
			}
		}
		f.set("output_type", "display_data")
		f.set("data", data)
		f.set("metadata", o.Shown.Metadata())
		if o.IsResult {
			f.set("output_type", "execute_result")
			f.set("execution_count", count)
		}
	}
	return f
}

// A recorder keeps the outputs of the running cell and passes them on to another front.
// Progress bars are passed on only, so that they leave no trace in the notebook.
type recorder struct {
	workspace.Front

	mu       sync.Mutex
	cell     *Cell
	clearing bool
}

func (r *recorder) begin(c *Cell) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cell, r.clearing = c, false
}

func (r *recorder) add(o Output) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cell == nil {
		return
	}
	if r.clearing {
		r.cell.Outputs, r.clearing = nil, false
	}
	if n := len(r.cell.Outputs); n > 0 && o.Stream != "" && r.cell.Outputs[n-1].Stream == o.Stream {
		r.cell.Outputs[n-1].Text = append(r.cell.Outputs[n-1].Text, o.Text...)
		return
	}
	r.cell.Outputs = append(r.cell.Outputs, o)
}

func (r *recorder) Style() media.Style {
	// No terminal drawing: what is stored must not depend on where the run was watched.
	return media.Style{Rich: true}
}

func (r *recorder) Print(stream workspace.Stream, text string) {
	r.add(Output{Stream: stream, Text: []byte(text)})
	r.Front.Print(stream, text)
}

func (r *recorder) Display(b media.Bundle) {
	r.add(Output{Shown: b})
	r.Front.Display(b)
}

func (r *recorder) Result(b media.Bundle) {
	r.add(Output{Shown: b, IsResult: true})
	r.Front.Result(b)
}

func (r *recorder) Page(text string) {
	r.add(Output{Shown: media.Bundle{Text: text}})
	r.Front.Page(text)
}

func (r *recorder) Clear() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.clearing = true
}
