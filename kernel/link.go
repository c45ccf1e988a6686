package kernel

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"net"
)

const (
	// maxMessage is the size of the largest message that a client may send.
	maxMessage = 128 << 20
	// frameCost counts against maxMessage for each frame, so that empty ones are not free.
	frameCost = 64

	greetingSize = 64
	moreFlag     = 1
	longFlag     = 2
	commandFlag  = 4
)

var errTooLarge = errors.New("message too large")

// A link is the connection that zmq4 reads and writes. It looks at each frame's header before
// zmq4 does, because zmq4 allocates whatever size a header claims, and it joins zmq4's many
// small writes.
type link struct {
	net.Conn
	in  *bufio.Reader
	out *bufio.Writer // nil during the handshake, whose writes must not wait

	pinged func()

	unread  uint64 // bytes up to the next header
	message uint64 // bytes of the current message so far
}

func newLink(conn net.Conn) *link {
	return &link{Conn: conn, in: bufio.NewReader(conn), unread: greetingSize}
}

func (l *link) Read(p []byte) (int, error) {
	for l.unread == 0 {
		if err := l.admitFrame(); err != nil {
			return 0, err
		}
	}
	n, err := l.in.Read(p[:min(uint64(len(p)), l.unread)])
	l.unread -= uint64(n)
	return n, err
}

func (l *link) admitFrame() error {
	header, err := l.in.Peek(2)
	if err != nil {
		return err
	}
	if header[0]&commandFlag != 0 && l.out != nil {
		return l.skipCommand(header)
	}
	size := uint64(header[1])
	if header[0]&longFlag != 0 {
		if header, err = l.in.Peek(9); err != nil {
			return io.ErrUnexpectedEOF
		}
		size = binary.BigEndian.Uint64(header[1:])
	}
	if size > maxMessage || l.message+size > maxMessage {
		return errTooLarge
	}
	l.unread = uint64(len(header)) + size
	l.message += size + frameCost
	if header[0]&moreFlag == 0 {
		l.message = 0
	}
	return nil
}

// skipCommand keeps a ping from zmq4, which would answer it in the middle of another
// goroutine's message. The peer's writer answers instead.
func (l *link) skipCommand(header []byte) error {
	if header[0] != commandFlag {
		return errors.New("malformed command")
	}
	_, err := l.in.Discard(len(header) + int(header[1]))
	l.pinged()
	return err
}

func (l *link) Write(p []byte) (int, error) {
	if l.out == nil {
		return l.Conn.Write(p)
	}
	return l.out.Write(p)
}
