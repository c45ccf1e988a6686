package kernel

import "time"

// A Jupyter server throws away output that comes at over 1,000 messages a second, and a client
// that lags sees an interrupt late. So a cell that floods is slowed down.
const (
	timePerMessage = time.Second / 800
	timePerByte    = time.Second / (25 << 20)
	burst          = 500 * timePerMessage
)

// A pacer keeps messages to the rates above, after a burst that does not wait.
type pacer struct {
	paidUntil time.Time
}

func (p *pacer) wait(bytes int) {
	if now := time.Now(); p.paidUntil.Before(now) {
		p.paidUntil = now
	}
	// One large picture is no flood, and must not hold up an interrupt.
	p.paidUntil = p.paidUntil.Add(min(max(timePerMessage, time.Duration(bytes)*timePerByte), 50*time.Millisecond))
	time.Sleep(time.Until(p.paidUntil) - burst)
}
