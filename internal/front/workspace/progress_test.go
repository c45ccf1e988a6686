package workspace

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyWorkThatLastsGetsABar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var shown []string
		tracker := &tracker{show: func(bars Bars) { shown = append(shown, bars.String()) }}
		tracker.setActive(true)
		for range 3 {
			tracker.Report("quick", 0, 1)
			time.Sleep(490 * time.Millisecond)
			tracker.Report("quick", 1, 1)
		}
		tracker.Report("slow", 0, 10)
		time.Sleep(600 * time.Millisecond)
		tracker.Report("slow", 1, 10)
		time.Sleep(200 * time.Millisecond)
		tracker.setActive(false)
		tracker.Report("late", 0, 10)
		time.Sleep(time.Minute)
		want := []string{"slow ░░░░░░░░░░░░░░░░░░░░ 0/10 in 0.5 s", "slow ██░░░░░░░░░░░░░░░░░░ 1/10 in 0.7 s, about 6s left", ""}
		if !slices.Equal(shown, want) {
			t.Errorf("shown %q, want %q", shown, want)
		}
	})
}
