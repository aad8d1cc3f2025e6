package main

import (
	"iter"
)

// Goroutines have no priorities, so this is a small one-processor scheduler. In each
// tick it runs the ready task of the highest priority.

// horizon is when the simulation gives up.
const horizon = 30

type task struct {
	name     string
	priority int
	start    int
	body     func(*task)

	holds    []*lock
	awaits   *lock
	finished int // the tick after its last, or 0
	timeline []byte
	yield    func(mark byte) bool
	resume   func() (mark byte, more bool)
}

// How a task spends a tick.
const (
	absent   = ' '
	ready    = '.'
	blocked  = 'b'
	running  = '#'
	critical = 'C'
	spinning = 's'
)

const legend = "# runs   C runs with a lock   s spins   b is blocked   . is ready"

// spend ends a tick, or with blocked only gives up the processor. It returns false
// when the simulation is over.
func (t *task) spend(mark byte) bool { return t.yield(mark) }

func (t *task) work(ticks int) {
	for range ticks {
		if len(t.holds) > 0 {
			t.spend(critical)
		} else {
			t.spend(running)
		}
	}
}

func (t *task) present(now int) bool { return now >= t.start && t.finished == 0 }

// simulate fills in the timeline of each task.
func simulate(tasks []*task) {
	for _, t := range tasks {
		var stop func()
		t.resume, stop = iter.Pull(func(yield func(byte) bool) {
			t.yield = yield
			t.body(t)
		})
		defer stop()
	}
	for now := range horizon {
		runner, mark := dispatch(tasks, now)
		for _, t := range tasks {
			switch {
			case t == runner:
				t.timeline = append(t.timeline, mark)
			case !t.present(now):
				t.timeline = append(t.timeline, absent)
			case t.awaits != nil:
				t.timeline = append(t.timeline, blocked)
			default:
				t.timeline = append(t.timeline, ready)
			}
		}
	}
}

// dispatch runs tasks until one uses the tick. Blocking and finishing take no time.
func dispatch(tasks []*task, now int) (*task, byte) {
	for {
		var best *task
		for _, t := range tasks {
			if t.present(now) && t.awaits == nil && (best == nil || t.effective() > best.effective()) {
				best = t
			}
		}
		if best == nil {
			return nil, absent
		}
		if mark, more := best.resume(); !more {
			best.finished = now
		} else if mark != blocked {
			return best, mark
		}
	}
}
