package kernel

import (
	"bytes"
	"slices"
	"sync"
	"time"
)

// subscriberGrace is how long after the first request messages are kept for a first subscriber.
const subscriberGrace = 2 * time.Second

// A publisher is the IOPub socket. A client's shell connection is often made before its
// subscription, so the first messages are held back rather than lost.
type publisher struct {
	mu          sync.Mutex
	topics      map[*peer][][]byte
	held        [][][]byte
	graceIsOver bool
	startGrace  sync.Once
}

// subscribe handles a message from a subscriber: 1 or 0, then the topic to take or leave.
func (p *publisher) subscribe(from *peer, frames [][]byte) {
	if len(frames) != 1 || len(frames[0]) == 0 {
		return
	}
	action, topic := frames[0][0], frames[0][1:]
	p.mu.Lock()
	defer p.mu.Unlock()
	switch action {
	case 0:
		p.topics[from] = slices.DeleteFunc(p.topics[from], func(t []byte) bool { return bytes.Equal(t, topic) })
	case 1:
		p.topics[from] = append(p.topics[from], topic)
		p.release()
	}
}

// requestArrived starts the time for which messages are still held.
func (p *publisher) requestArrived() {
	p.startGrace.Do(func() {
		time.AfterFunc(subscriberGrace, func() {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.release()
		})
	})
}

func (p *publisher) release() {
	for _, frames := range p.held {
		p.deliver(frames)
	}
	p.held, p.graceIsOver = nil, true
}

func (p *publisher) publish(frames [][]byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.graceIsOver {
		p.deliver(frames)
	} else {
		p.held = append(p.held, frames)
	}
}

func (p *publisher) deliver(frames [][]byte) {
	for subscriber, topics := range p.topics {
		select {
		case <-subscriber.written:
			delete(p.topics, subscriber)
		default:
			if slices.ContainsFunc(topics, func(t []byte) bool { return bytes.HasPrefix(frames[0], t) }) {
				subscriber.send(frames)
			}
		}
	}
}
