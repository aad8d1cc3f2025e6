package sched

import (
	"fmt"
	"slices"
	"strings"
)

// A replayer follows a schedule, and judges its loop.
type replayer struct {
	*Schedule
	path   []choice
	misfit error

	lap             lap
	owed            uint64
	key             uint64 // of the state in which the loop starts
	writes, loopsAt int    // the counts of writes and of events there
}

// replay runs a schedule with tracing, and returns its failure or nil.
func (e *engine) replay(s *Schedule) (*Failure, error) {
	path := slices.Concat(s.stem, s.loop)
	e.MaxSteps = len(path) + 1
	for range e.maxRestarts() {
		r := &replayer{Schedule: s, path: path, lap: newLap(), loopsAt: none}
		x := e.execute(true, r.pick)
		switch {
		case x.end == learned:
			continue
		case x.end == refused:
			return nil, x.err
		case r.misfit != nil:
			return nil, r.misfit
		case x.steps < len(path):
			return nil, fmt.Errorf("%w, which ends after %d of its %d steps", errMisfit, x.steps, len(path))
		case x.end != failed:
			e.noteOutcome(x)
			return nil, nil
		}
		f := x.failure
		f.Schedule, f.Preemptions = s.String(), x.preemptions
		f.Trace, f.Detail = x.table(r.loopsAt, false), x.table(r.loopsAt, true)
		return &f, nil
	}
	return nil, ErrNotDeterministic
}

func (r *replayer) pick(x *execution) (choice, bool) {
	if x.steps > len(r.stem) {
		r.lap.add(r.owed, r.path[x.steps-1], x.progress)
	} else if x.steps == len(r.stem) && len(r.loop) > 0 {
		r.key, r.writes, r.loopsAt = x.key(), x.writes, len(x.events)
	}
	r.owed = x.owed
	switch {
	case x.steps < len(r.path) && slices.Contains(x.choices, r.path[x.steps]):
		return r.path[x.steps], true
	case x.steps < len(r.path):
		r.misfit = fmt.Errorf("%w, which cannot make step %d (%v)", errMisfit, x.steps+1, r.path[x.steps])
	case len(r.loop) == 0:
		r.misfit = fmt.Errorf("%w, which goes on after its %d steps", errMisfit, x.steps)
	case x.key() != r.key || r.lap.victims(x) == 0:
		r.misfit = fmt.Errorf("%w, in which its last part is no fair loop without progress", errMisfit)
	default:
		x.end, x.failure = failed, r.verdict(x)
	}
	return choice{}, false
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
		if t.Timed {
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
		if call := t.place.call(); call != "" {
			line += " in " + call
		}
		lines = append(lines, line+t.place.suffix())
	}
	return strings.Join(lines, "; ")
}
