package sched

import "sync/atomic"

// The race detector sees every switch between threads as synchronization, and it must,
// since they share the scheduler's memory. So under -race each execution is run a
// second time from a script. There a thread touches nothing of the scheduler's but its
// own lines, the switches are hidden, and the only edges are those of the program.

// A script is what a thread did in one execution.
type script struct {
	cues    []cue
	numbers []int // what Go and Rank gave it
	parent  int
}

// A cue is one operation.
type cue struct {
	pauses bool
	result uint64
	box    any // the value of a Var
}

// A happening is an atomic that serves only to give the race detector an edge.
type happening struct{ atomic.Bool }

func (h *happening) release() { h.Store(true) }
func (h *happening) acquire() { h.Load() }

// rerun repeats an execution for the race detector.
func (e *engine) rerun(first *execution) {
	x := &execution{engine: e, rerun: true}
	for _, was := range first.threads {
		t := &Thread{x: x, id: was.id, name: was.name, script: was.script, started: was.started}
		t.worker = newThreaded(t)
		x.threads = append(x.threads, t)
	}
	defer func() {
		for _, t := range x.threads {
			t.worker.retire()
		}
	}()
	x.threads[0].body = x.main
	x.threads[0].born.release()
	reports := raceReports()
	for _, id := range first.order {
		e.resume(x.threads[id])
	}
	e.raced = e.raced || raceReports() > reports
	x.unwind(nil)
}

// awaitBirth orders a thread after the one that started it.
func (t *Thread) awaitBirth() {
	if t.born.acquire(); t.script.parent == 0 {
		t.x.threads[0].paused.acquire()
	}
}

// acquireAll orders the caller after all that the threads have done.
func (x *execution) acquireAll() {
	for _, t := range x.threads {
		t.paused.acquire()
	}
}

// follow does what the script says before an operation.
func (t *Thread) follow() {
	if len(t.script.cues) == 0 {
		t.unwind() // the program is not deterministic, which the search reports
	}
	if t.cue, t.script.cues = t.script.cues[0], t.script.cues[1:]; t.cue.pauses {
		t.pause()
	}
}

// number returns n and notes it, or in a rerun returns what was noted.
func (t *Thread) number(n func() int) int {
	s := &t.script
	if !t.x.rerun {
		result := n()
		if raceEnabled {
			s.numbers = append(s.numbers, result)
		}
		return result
	}
	if len(s.numbers) == 0 {
		t.unwind()
	}
	result := s.numbers[0]
	s.numbers = s.numbers[1:]
	return result
}

// Conceal adds n to the reasons for which t's atomics give the race detector no edge.
func (t *Thread) Conceal(n int) { t.concealed += n }

// synchronize calls f, which does a real atomic operation in a rerun.
func (t *Thread) synchronize(f func()) {
	if t.concealed > 0 {
		raceDisable()
		defer raceEnable()
	}
	f()
}
