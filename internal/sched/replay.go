package sched

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A replayer follows a schedule, and judges its loop by going round it many times.
type replayer struct {
	*Schedule
	path   []choice
	next   int    // in path
	step   choice // the last that it has taken from there
	misfit error

	lap             lap
	owed            uint64
	made            choice
	state           uint64 // what shows of the one in which the loop starts
	writes, loopsAt int    // the counts of writes and of events there
	failure         Failure
	events          int // at the end of the first lap
	preemptions     int
}

// laps is how often a loop must be able to repeat.
const laps = 200

// replay runs a schedule with tracing, and returns its failure or nil.
func (e *engine) replay(s *Schedule) (*Failure, error) {
	path := slices.Concat(s.stem, s.loop)
	for range 2*len(path) + e.maxRestarts() {
		r := &replayer{Schedule: s, path: path, lap: newLap(), loopsAt: none}
		x := e.execute(true, r.pick)
		switch {
		case x.end == learned:
			continue
		case x.end == refused:
			return nil, x.err
		case r.misfit != nil:
			return nil, r.misfit
		case x.laps > 0 && x.laps < laps, len(s.loop) > 0 && x.laps == 0 && r.next == len(path):
			return nil, errNoLoop
		case x.laps > 0:
			x.events, x.preemptions = x.events[:r.events], r.preemptions
		case r.next < len(path):
			return nil, fmt.Errorf("%w, which ends after %d of its %d steps", errMisfit, r.next, len(path))
		}
		if e.taken = x.taken; x.onTrace != nil {
			x.onTrace(x.rows(r.loopsAt, false))
		}
		if x.end != failed {
			e.noteOutcome(x)
			return nil, nil
		}
		f := x.failure
		f.Schedule, f.Preemptions = s.String(), x.preemptions
		rows := x.rows(r.loopsAt, false)
		if s.version > 2 {
			rows = foldRepeats(rows)
		}
		f.Trace, f.Detail = table(rows), table(x.rows(r.loopsAt, true))
		return &f, nil
	}
	return nil, ErrNotDeterministic
}

func (r *replayer) pick(x *execution) (c choice, ok bool) {
	if r.loopsAt != none {
		r.lap.add(r.owed, r.made, x.progress)
	}
	if c = x.choices[0]; c.orders() {
		if r.next < len(r.path) && r.path[r.next] == (choice{doReverse, 0, c.index}) {
			c = x.choices[1]
			r.next++
			x.unspent = r.next < len(r.path)
		}
	} else if c.looks() && !r.Inside { // the look is part of the last step
		c = x.choices[bit(r.step.action == doLate && r.step.index>>x.looks&1 != 0)]
	} else if c, ok = r.advance(x); !ok {
		return c, false
	}
	if r.owed, r.made = x.owed, c; slices.Contains(x.choices, c) {
		return c, true
	}
	if r.misfit = fmt.Errorf("%w, which cannot make step %d (%v)", errMisfit, r.next, r.step); x.laps > 0 || r.loopsAt != none && x.engine.Replay == nil {
		r.misfit = errNoLoop
	}
	return c, false
}

// advance returns the choice that the next step of the schedule stands for.
func (r *replayer) advance(x *execution) (choice, bool) {
	if r.next == len(r.stem) && len(r.loop) > 0 {
		r.state, r.writes, r.loopsAt = x.appearance(), x.writes, len(x.events)
	}
	if r.next == len(r.path) && !r.endLap(x) {
		return choice{}, false
	}
	r.step = r.path[r.next]
	r.next++
	x.unspent = r.next < len(r.path)
	switch c := r.step; {
	case c.action == doRun && x.choices[0].looks():
		return choice{doEarly, c.thread, 0}, true
	case c.action == doLate && !r.Inside:
		return choice{doRun, c.thread, 0}, true
	}
	return r.step, true
}

// endLap reports whether to go round again.
func (r *replayer) endLap(x *execution) bool {
	switch {
	case len(r.loop) == 0:
		r.misfit = fmt.Errorf("%w, which goes on after its %d steps", errMisfit, r.next)
		return false
	case x.appearance() != r.state || r.lap.victims(x) == 0:
		r.misfit = errNoLoop
		return false
	case x.laps == 0:
		r.failure, r.events, r.preemptions, x.tracing = r.verdict(x), len(x.events), x.preemptions, false
	}
	if x.laps++; x.laps == laps {
		x.end, x.failure = failed, r.failure
	}
	r.next = len(r.stem)
	return x.laps < laps
}

// appearance hashes the Vars, and the program's line at which each thread stands.
func (x *execution) appearance() (hash uint64) {
	for _, v := range x.vars {
		hash = mix(hash, v.value.hash)
	}
	for _, t := range x.threads {
		hash = mix(mix(hash, hashText(t.site.line())), uint64(len(t.buffer)))
	}
	return hash
}

func (r *replayer) verdict(x *execution) Failure {
	victims := x.whereabouts(r.lap.victims(x), "is")
	switch {
	case r.lap.progress != 0:
		return Failure{Kind: Starvation, Message: "on a fair schedule others go round for ever while " + victims}
	case x.writes == r.writes:
		return Failure{Kind: Livelock, Message: "spinning for ever on values that nobody will change: " + victims}
	default:
		return Failure{Kind: Livelock, Message: "on a fair schedule the same steps repeat for ever: " + victims}
	}
}

// stall ends an execution in which nobody can go on.
func (x *execution) stall() {
	for _, t := range x.threads {
		if t.timed {
			x.end, x.err = refused, fmt.Errorf("explore: goroutine %q waits for a context's deadline, and real time is not modelled; "+
				"use Program.Context, and give its cancel function to Go or Maybe", t.name)
			return
		}
	}
	x.end, x.failure = failed, Failure{Kind: Deadlock, Message: x.whereabouts(x.live(), "waits")}
}

func (x *execution) whereabouts(set uint32, verb string) string {
	var lines []string
	for _, t := range x.threads {
		if set&(1<<t.id) == 0 {
			continue
		}
		line := t.name + " " + verb
		if t.label != nil {
			line += " in " + t.label.String()
		}
		lines = append(lines, line+cmp.Or(t.site.suffix(), t.lastSeen()))
	}
	return strings.Join(lines, "; ")
}
