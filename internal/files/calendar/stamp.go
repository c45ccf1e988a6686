package calendar

import "time"

// A Precision is the length of the period that a written date names.
type Precision uint8

// The precisions, coarsest first.
const (
	ToYear Precision = iota
	ToHalf
	ToQuarter
	ToMonth
	ToWeek
	ToDay
	ToSecond
)

func (p Precision) String() string {
	return [...]string{"year", "half-year", "quarter", "month", "week", "day", "time"}[p]
}

// months returns the length of a period of a month or more, and otherwise 1.
func (p Precision) months() int { return [...]int{12, 6, 3, 1, 1, 1, 1}[p] }

// An Order says which of day and month is written first.
type Order uint8

// The orders.
const (
	EitherOrder Order = iota
	DayFirst
	MonthFirst
)

// A Stamp is a date as it was written, by the first moment of its period.
type Stamp struct {
	Year, Month, Day int
	Clock            int32 // seconds since midnight
	zone             int32 // seconds east of UTC
	Precision        Precision

	// With the year last, Day and Month hold the day-first reading until the order is settled.
	yearLast, dotted bool
	shortYear        bool // the century is open
}

// Part returns the stamp of the n-th half, quarter, month or ISO week of a year.
func Part(year, n int, precision Precision) (Stamp, bool) {
	if precision == ToWeek {
		fourth := time.Date(year, 1, 4, 0, 0, 0, 0, time.UTC)
		monday := fourth.AddDate(0, 0, 7*(n-1)-(int(fourth.Weekday())+6)%7)
		s := At(monday)
		s.Precision = ToWeek
		_, week := monday.ISOWeek()
		return s, week == n
	}
	s := Stamp{Year: year, Month: (n-1)*precision.months() + 1, Day: 1, Precision: precision}
	return s, s.Valid()
}

// At returns the stamp of a moment.
func At(t time.Time) Stamp {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	return Stamp{Year: year, Month: int(month), Day: day, Clock: int32(3600*hour + 60*minute + second), Precision: ToSecond}
}

// Valid reports whether the day exists.
func (s Stamp) Valid() bool {
	if s.Month < 1 || s.Month > 12 || s.Day < 1 {
		return false
	}
	return s.Day <= 28 || s.midnight().Day() == s.Day
}

func (s Stamp) swapped() Stamp {
	if s.yearLast {
		s.Day, s.Month = s.Month, s.Day
	}
	return s
}

func (s Stamp) midnight() time.Time {
	return time.Date(s.Year, time.Month(s.Month), s.Day, 0, 0, 0, 0, time.UTC)
}

// Time returns the first moment of the period in UTC.
func (s Stamp) Time() time.Time {
	return s.midnight().Add(time.Duration(s.Clock-s.zone) * time.Second)
}

// Readings returns what a date on its own may mean: two stamps if day and month
// can be told apart neither by their values nor by dots, and otherwise one.
func (s Stamp) Readings() []Stamp {
	one := []Stamp{s}
	settleCenturies(one)
	s = one[0]
	switch other := s.swapped(); {
	case !s.Valid():
		return []Stamp{other}
	case s.dotted || other == s || !other.Valid():
		return []Stamp{s}
	default:
		return []Stamp{s, other}
	}
}

// Span returns the first and last positions of c that s covers. The first is
// after the last if s falls between two dates. A calendar of months has no such gaps.
func (c Calendar) Span(s Stamp) (first, last int) {
	start := s.midnight()
	var end time.Time
	switch {
	case s.Precision == ToSecond && c.Step.Unit == Second:
		start = s.Time()
		end = start.Add(time.Second)
	case s.Precision >= ToDay:
		end = start.AddDate(0, 0, 1)
	case s.Precision == ToWeek:
		end = start.AddDate(0, 0, 7)
	default:
		end = start.AddDate(0, s.Precision.months(), 0)
	}
	last = c.Floor(end.Add(-time.Second))
	if c.Step.Unit == Month {
		return c.Floor(start), last
	}
	return c.Ceil(start), last
}

// Starting returns the calendar whose position 0 is the first date in or after s.
func Starting(s Stamp, step Step) Calendar {
	if step.Unit == Second {
		return New(s.Time(), step)
	}
	c := New(s.midnight(), step)
	if step.Unit == Weekday {
		return c.Shift(c.Ceil(s.midnight()))
	}
	return c
}
