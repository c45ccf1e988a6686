package workspace

import (
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

var peekNamedPipe = windows.NewLazySystemDLL("kernel32.dll").NewProc("PeekNamedPipe")

// readable reports whether a read from the pipe would return at once.
func readable(pipe uintptr) bool {
	var available uint32
	ok, _, _ := peekNamedPipe.Call(pipe, 0, 0, 0, uintptr(unsafe.Pointer(&available)), 0)
	return ok == 0 || available > 0
}

// awaitReadable polls, since Windows cannot wait on an anonymous pipe without reading it.
func awaitReadable(pipe uintptr) {
	for pause := 100 * time.Microsecond; !readable(pipe); pause = min(2*pause, joinFor) {
		time.Sleep(pause)
	}
}
