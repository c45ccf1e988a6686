//go:build unix

package workspace

import "golang.org/x/sys/unix"

// readable reports whether a read from the pipe would return at once.
func readable(pipe uintptr) bool { return poll(pipe, 0) }

func awaitReadable(pipe uintptr) { poll(pipe, -1) }

func poll(pipe uintptr, milliseconds int) bool {
	for {
		n, err := unix.Poll([]unix.PollFd{{Fd: int32(pipe), Events: unix.POLLIN}}, milliseconds)
		if err != unix.EINTR {
			return n > 0
		}
	}
}
