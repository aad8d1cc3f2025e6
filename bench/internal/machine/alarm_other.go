//go:build !linux

package machine

import "time"

// An Alarm sleeps without spinning, as briefly as Go's timers can.
type Alarm struct{}

// NewAlarm returns one that must be closed.
func NewAlarm() (*Alarm, error) { return new(Alarm), nil }

// Sleep returns once d has passed.
func (*Alarm) Sleep(d time.Duration) error {
	time.Sleep(d)
	return nil
}

// Close does nothing.
func (*Alarm) Close() {}
