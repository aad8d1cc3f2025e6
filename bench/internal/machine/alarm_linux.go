package machine

import (
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// An Alarm sleeps for microseconds without spinning. In an idle program on Linux, time.Sleep takes
// a millisecond at least. A timerfd wakes its reader through the network poller, as a request would.
type Alarm struct {
	fd   int
	file *os.File
}

// NewAlarm returns one that must be closed.
func NewAlarm() (*Alarm, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("cannot make a timer: %w", err)
	}
	return &Alarm{fd, os.NewFile(uintptr(fd), "timerfd")}, nil
}

// Sleep returns once d has passed.
func (a *Alarm) Sleep(d time.Duration) error {
	once := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(max(d, 1)))} // 0 would disarm it
	if err := unix.TimerfdSettime(a.fd, 0, &once, nil); err != nil {
		return fmt.Errorf("cannot set a timer: %w", err)
	}
	var expirations [8]byte
	_, err := a.file.Read(expirations[:])
	return err
}

// Close frees the timer.
func (a *Alarm) Close() { _ = a.file.Close() } // nothing was written
