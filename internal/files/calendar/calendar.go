// Package calendar holds regular grids of dates, and finds them in dates as people write them.
package calendar

import (
	"fmt"
	"strconv"
	"time"
)

// A Calendar gives a date to every position, also to negative ones. The zero
// value has no dates.
type Calendar struct {
	Step  Step
	first int64 // position 0, in units since 1970
}

// New returns the calendar whose position 0 is the period that holds t.
// Quarters, half-years and years start in January.
func New(t time.Time, step Step) Calendar {
	first := step.Unit.tick(t)
	if step.Unit == Month {
		first = floorDiv(first, step.alignment()) * step.alignment()
	}
	return Calendar{step, first}
}

// Dated reports whether c has dates.
func (c Calendar) Dated() bool { return c.Step.Count != 0 }

// Shift returns the calendar that starts at position i of c.
func (c Calendar) Shift(i int) Calendar {
	c.first += int64(i) * c.Step.Count
	return c
}

// Date returns the start of period i in UTC, or the zero time without dates.
func (c Calendar) Date(i int) time.Time {
	if !c.Dated() {
		return time.Time{}
	}
	return c.Step.Unit.time(c.Shift(i).first)
}

// Label names period i as briefly as the step allows, and counts from 1 without dates.
func (c Calendar) Label(i int) string {
	if !c.Dated() {
		return strconv.Itoa(i + 1)
	}
	t := c.Date(i)
	switch unit, count := c.Step.Unit, c.Step.Count; {
	case unit == Month && count%12 == 0:
		return t.Format("2006")
	case unit == Month && count == 6:
		return fmt.Sprintf("%04dH%d", t.Year(), (t.Month()+5)/6)
	case unit == Month && count == 3:
		return fmt.Sprintf("%04dQ%d", t.Year(), (t.Month()+2)/3)
	case unit == Month:
		return t.Format("2006-01")
	case unit != Second:
		return t.Format(time.DateOnly)
	case count%60 == 0 && c.first%60 == 0:
		return t.Format("2006-01-02 15:04")
	}
	return t.Format(time.DateTime)
}

// Floor returns the last position whose date is not after t.
func (c Calendar) Floor(t time.Time) int {
	return int(floorDiv(c.Step.Unit.tick(t)-c.first, c.Step.Count))
}

// Ceil returns the first position whose date is not before t.
func (c Calendar) Ceil(t time.Time) int {
	i := c.Floor(t)
	if c.Date(i).Before(t) {
		i++
	}
	return i
}

func floorDiv(a, b int64) int64 {
	q := a / b
	if a%b < 0 {
		q--
	}
	return q
}
