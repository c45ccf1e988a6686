package kernel

import (
	"bufio"
	"crypto/rand"
	"errors"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const (
	handshakeTimeout = 10 * time.Second
	// maxBacklog is how far a client may fall behind before it is cut off.
	maxBacklog = 256 << 20
	// linger is how long closing waits for queued messages to leave.
	linger = time.Second
)

// A socket serves the clients of one port. It speaks ZMTP through zmq4.Conn but accepts and
// queues by itself: in zmq4's own sockets one silent or stalled client holds up all the others.
type socket struct {
	listener net.Listener
	kind     zmq4.SocketType
	receive  func(from *peer, frames [][]byte)

	mu    sync.Mutex
	peers []*peer
}

// serve accepts clients until the socket is closed.
func (s *socket) serve() {
	for {
		conn, err := s.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(50 * time.Millisecond) // out of descriptors, most likely
		default:
			go s.servePeer(conn)
		}
	}
}

func (s *socket) servePeer(conn net.Conn) {
	p, err := greet(conn, s.kind)
	if err != nil {
		conn.Close()
		return
	}
	s.mu.Lock()
	s.peers = append(s.peers, p)
	s.mu.Unlock()
	go p.writeQueued()
	for {
		msg, err := p.conn.RecvMsg()
		if err != nil {
			break
		}
		s.receive(p, msg.Frames)
	}
	s.mu.Lock()
	s.peers = slices.DeleteFunc(s.peers, func(q *peer) bool { return q == p })
	s.mu.Unlock()
	p.finish()
	conn.Close()
}

func (s *socket) connected() []*peer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.peers)
}

// sendTo queues a message for the client with this identity and reports whether there is one.
// A client that has connected again is reached on its newest connection.
func (s *socket) sendTo(identity string, frames [][]byte) bool {
	for _, p := range slices.Backward(s.connected()) {
		if p.identity == identity {
			p.send(frames)
			return true
		}
	}
	return false
}

func (s *socket) close() {
	s.listener.Close()
	deadline := time.Now().Add(linger)
	for _, p := range s.connected() {
		p.link.SetWriteDeadline(deadline)
		p.finish()
		<-p.written
		p.link.Close()
	}
}

// A peer is one client of a socket, with the messages that wait to be written to it.
type peer struct {
	identity string
	link     *link
	conn     *zmq4.Conn
	written  chan struct{} // closed when nothing more will be written

	mu       sync.Mutex
	changed  *sync.Cond
	queue    [][][]byte
	queued   int // bytes
	finished bool
}

func greet(conn net.Conn, kind zmq4.SocketType) (p *peer, err error) {
	defer func() {
		// zmq4 panics on some malformed handshakes.
		if recover() != nil {
			err = errors.New("malformed handshake")
		}
	}()
	p = &peer{link: newLink(conn), written: make(chan struct{})}
	p.changed = sync.NewCond(&p.mu)
	conn.SetDeadline(time.Now().Add(handshakeTimeout))
	if p.conn, err = zmq4.Open(p.link, null.Security(), kind, nil, true, nil); err != nil {
		return nil, err
	}
	conn.SetDeadline(time.Time{})
	p.link.out = bufio.NewWriter(conn)
	p.link.pinged = func() { p.send(nil) }
	if p.identity = p.conn.Peer.Meta["Identity"]; p.identity == "" {
		p.identity = rand.Text()
	}
	return p, nil
}

// send queues a message, or for nil the answer to a ping. It never blocks.
func (p *peer) send(frames [][]byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.queued > maxBacklog {
		p.finished, p.queue = true, nil
		p.link.Close()
	}
	if !p.finished {
		p.queue = append(p.queue, frames)
		for _, frame := range frames {
			p.queued += len(frame) + frameCost
		}
	}
	p.changed.Signal()
}

// finish lets the writer end once it has written what is queued.
func (p *peer) finish() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.finished = true
	p.changed.Signal()
}

func (p *peer) nextBatch() [][][]byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.queue) == 0 && !p.finished {
		p.changed.Wait()
	}
	batch := p.queue
	p.queue, p.queued = nil, 0
	return batch
}

func (p *peer) writeQueued() {
	defer close(p.written)
	for batch := p.nextBatch(); batch != nil; batch = p.nextBatch() {
		if p.write(batch) != nil {
			p.link.Close()
			return
		}
	}
}

func (p *peer) write(batch [][][]byte) error {
	for _, frames := range batch {
		var err error
		if frames == nil {
			err = p.conn.SendCmd(zmq4.CmdPong, nil)
		} else {
			err = p.conn.SendMsg(zmq4.NewMsgFrom(frames...))
		}
		if err != nil {
			return err
		}
	}
	return p.link.out.Flush()
}
