package workspace

import (
	"fmt"
	"html"
	"slices"
	"strings"
	"sync"
	"time"

	"kalmanac/internal/show/table"
)

const (
	barAfter   = 500 * time.Millisecond
	barRefresh = 200 * time.Millisecond
	barWidth   = 20
)

// A Bar is the state of one task.
type Bar struct {
	Task        string
	Done, Total int
	Elapsed     time.Duration
}

// Bars are the tasks under way, the oldest first.
type Bars []Bar

func (b Bar) figures() string {
	text := fmt.Sprintf("%d/%d in %.1f s", b.Done, b.Total, b.Elapsed.Seconds())
	if b.Done > 0 {
		if left := b.Elapsed.Seconds() * float64(b.Total-b.Done) / float64(b.Done); left >= 2 {
			text += fmt.Sprintf(", about %v left", time.Duration(min(left, 1e9))*time.Second)
		}
	}
	return text
}

// String returns the bars on one line.
func (bars Bars) String() string {
	var parts []string
	for _, b := range bars {
		full := int(barWidth * float64(b.Done) / float64(b.Total))
		bar := strings.Repeat("█", full) + strings.Repeat("░", barWidth-full)
		parts = append(parts, fmt.Sprintf("%s %s %s", table.Printable(b.Task), bar, b.figures()))
	}
	return strings.Join(parts, " | ")
}

// HTML returns the bars one below the other.
func (bars Bars) HTML() string {
	var out strings.Builder
	for _, b := range bars {
		fmt.Fprintf(&out, `<div class="tex2jax_ignore mathjax_ignore" style="font-variant-numeric:tabular-nums">`+
			`%s <progress value="%d" max="%d" style="width:16em;vertical-align:middle"></progress> %s</div>`,
			html.EscapeString(b.Task), b.Done, b.Total, b.figures())
	}
	return out.String()
}

// A tracker hears how far tasks are, and has the ones that last shown as bars.
type tracker struct {
	show func(Bars)

	mu      sync.Mutex
	active  bool // while a cell runs
	tasks   []*task
	timer   *time.Timer // nil when no task is under way
	visible bool
}

type task struct {
	Bar
	started time.Time
}

// Report is a progress.Reporter.
func (t *tracker) Report(name string, done, total int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	i := slices.IndexFunc(t.tasks, func(k *task) bool { return k.Task == name })
	switch {
	case i >= 0 && done >= total:
		t.tasks = slices.Delete(t.tasks, i, i+1)
		if len(t.tasks) == 0 {
			t.stop()
		}
	case i >= 0:
		t.tasks[i].Done, t.tasks[i].Total = done, total
	case t.active && done < total:
		t.tasks = append(t.tasks, &task{Bar{Task: name, Done: done, Total: total}, time.Now()})
		if t.timer == nil {
			t.timer = time.AfterFunc(barAfter, t.refresh)
		}
	}
}

func (t *tracker) refresh() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.timer == nil {
		return
	}
	var bars Bars
	for _, k := range t.tasks {
		if k.Elapsed = time.Since(k.started); k.Elapsed >= barAfter {
			bars = append(bars, k.Bar)
		}
	}
	if len(bars) > 0 || t.visible {
		t.show(bars)
	}
	t.visible = len(bars) > 0
	t.timer.Reset(barRefresh)
}

func (t *tracker) stop() {
	if t.timer != nil {
		t.timer.Stop()
	}
	if t.visible {
		t.show(nil)
	}
	t.tasks, t.timer, t.visible = nil, nil, false
}

// setActive starts or ends a cell. No bar outlives its cell.
func (t *tracker) setActive(active bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stop()
	t.active = active
}
