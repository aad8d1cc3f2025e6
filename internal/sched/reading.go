package sched

import (
	"cmp"
	"errors"
	"reflect"
	"runtime"

	"github.com/cerrojo-go/cerrojo/internal/sched/source"
)

// What the search takes from the program's source.

// callers returns the stack that has started a search.
func callers() (stack []source.Frame) {
	var pcs [maxFrames]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for more := true; more; {
		var f runtime.Frame
		if f, more = frames.Next(); ownerOf(f) == user {
			stack = append(stack, source.Frame{File: f.File, Line: f.Line})
		}
	}
	return stack
}

// addFunction makes the function at pc part of the program.
func addFunction(p *source.Program, pc uintptr, goroutine bool) {
	if f := runtime.FuncForPC(pc); f != nil {
		if file, line := f.FileLine(pc); ownerOf(runtime.Frame{Function: f.Name(), File: file}) == user {
			p.Function(file, line, goroutine)
		}
	}
}

// readBody reads a function that a thread is going to run.
func (t *Thread) readBody(body func()) {
	if e, pc := t.x.engine, reflect.ValueOf(body).Pointer(); !e.bodies[pc] {
		e.bodies[pc] = true
		t.read(func(p *source.Program) { addFunction(p, pc, true) })
	}
}

// read lets f read more of the source, and acts on what that shows.
func (t *Thread) read(f func(*source.Program)) {
	e := t.x.engine
	e.reading.Store(true)
	f(&e.source)
	err := e.heedSource()
	e.reading.Store(false)
	if err != nil {
		t.x.err = err
		t.leave(refused)
	}
	if e.locksThread && !t.worker.threaded {
		t.worker.locks = 1 << 16
		t.leave(learned)
	}
}

func (e *engine) heedSource() error {
	// Code that cannot be read may do anything.
	e.recovers = e.source.Recovers || e.source.Unread != ""
	e.locksThread = e.source.LocksThread || e.source.Unread != ""
	if what, starts := e.source.Unseen(); starts {
		return errors.New("explore: " + what)
	}
	return nil
}

// qualify takes from a result what the source does not support.
func (e *engine) qualify() {
	r := &e.result
	r.Unread = e.source.Unread
	unseen, _ := e.source.Unseen()
	if unseen == "" && e.endless {
		unseen = e.source.PlainState(e.namedTypes)
	}
	unseen = cmp.Or(unseen, e.source.Chance(), e.fixed)
	if !raceEnabled {
		r.Unchecked = e.source.PlainShared()
	}
	if unseen == "" && e.raced {
		unseen = "the race detector has reported a race, and an access to a plain variable is no step; use a lock or explore.Var"
	}
	switch {
	case r.Failure != nil:
		if e.doubt != "" && (r.Failure.Kind == Livelock || r.Failure.Kind == Starvation) {
			r.Failure.Message += "; a loop that counts was taken never to give up"
		}
	case unseen != "":
		r.Limit, r.Why = Unseen, unseen
	case e.doubt != "" && r.Limit == NoLimit:
		r.Limit, r.Why = UncertainLoop, e.doubt
	}
}
