package kernel

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestAFloodStaysUnderTheServersLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p pacer
		start, atOnce, inWindow := time.Now(), 0, 0
		for ; time.Since(start) < 3*time.Second; inWindow++ { // the server's window
			if p.wait(10); time.Since(start) == 0 {
				atOnce++
			}
		}
		if atOnce != 500 || inWindow > 3000 {
			t.Errorf("%d messages at once and %d in three seconds, want 500 and at most 3000", atOnce, inWindow)
		}
	})
}
