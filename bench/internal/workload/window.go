package workload

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
)

// The phases of a run. The timekeeper moves it to an odd one, and the next worker to
// end an operation moves it on. So the window holds whole operations, at least one.
const (
	warming = iota
	opening
	open
	closing
	closed
)

// A window is the part of a run that is measured. It leaves out the start and the
// end, when not all the goroutines are at work.
type window struct {
	_              [cacheLine]byte
	phase          atomic.Int32
	_              [cacheLine]byte
	opened, closed moment
	isOpen         chan struct{}
	began          time.Time     // the run
	length         time.Duration // 0 if the run ends by a count of operations
}

type moment struct {
	time time.Time
	cpu  time.Duration
}

func now() moment { return moment{time.Now(), machine.CPUTime()} }

// keep is the timekeeper. It opens the window for its length, and closes it if ctx ends.
func (v *window) keep(ctx context.Context) {
	sleep := func(d time.Duration) bool {
		select {
		case <-time.After(d):
			return true
		case <-ctx.Done():
			return false
		}
	}
	if v.length > 0 && sleep(v.length/4) {
		v.phase.CompareAndSwap(warming, opening)
		select {
		case <-v.isOpen:
			if sleep(v.length) {
				v.phase.CompareAndSwap(open, closing)
			}
		case <-ctx.Done():
		}
	}
	<-ctx.Done()
	v.phase.Store(closed)
}

// standIn does the timekeeper's job if it is late. Goroutines that keep waking each other can keep it
// from a processor for seconds, and for minutes if they are locked to threads.
// If punctual, it does not wait for the timekeeper to be late.
func (v *window) standIn(punctual bool) {
	if v.length == 0 {
		return
	}
	warmUp, length := v.length, 2*v.length
	if punctual {
		warmUp, length = v.length/4, v.length
	}
	select {
	case <-v.isOpen:
		if time.Since(v.opened.time) > length {
			v.phase.CompareAndSwap(open, closing)
		}
	default:
		if time.Since(v.began) > warmUp {
			v.phase.CompareAndSwap(warming, opening)
		}
	}
}

// advance brings w to the run's phase, and notes which of its operations are in the window.
func (w *Worker) advance(phase int32) {
	done := w.done()
	if done == 0 {
		return
	}
	// The operation that has just ended did so after the change, unless it made the change.
	before := done - 1
	if v := &w.data.window; phase%2 == 1 {
		if v.phase.CompareAndSwap(phase, phase+1) {
			if before = done; phase == opening {
				v.opened = now()
				close(v.isOpen)
			} else {
				v.closed = now()
			}
		}
		phase++
	}
	if w.phase == warming {
		w.first = done - 1
		if phase == open {
			w.first = before
		}
	}
	if w.phase = phase; phase == closed {
		w.last, w.idlePhase = before, never
	} else if w.idlePhase != never {
		w.idlePhase = phase
	}
}

// finish ends the count of a worker that has left its loop.
func (w *Worker) finish() {
	if w.flush(); w.phase == closed {
		return
	}
	if w.last = w.done(); w.phase == warming && w.quota == unlimited {
		w.first = w.last
	}
}
