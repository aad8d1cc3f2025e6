package sched

import (
	"errors"
	"maps"
	"slices"
	"sync"
)

// Config is a search to be made.
type Config struct {
	Program      func()
	Memory       Memory
	Preemptions  int // negative for no bound
	MaxSchedules int
	MaxSteps     int
	Random       int // how many random schedules to run in place of a search
	Seed         uint64
	Replay       *Schedule
	Unreduced    bool // never merge states
}

// A Limit is what kept a search from being complete.
type Limit uint8

// The limits.
const (
	NoLimit Limit = iota
	PreemptionLimit
	ScheduleLimit
	StepLimit
	BufferFull
	Sampled
	Replayed
)

// A Kind is a way to fail.
type Kind uint8

// The kinds.
const (
	Assertion Kind = iota + 1
	Panic
	Deadlock
	Livelock
	Starvation
)

// A Failure is a schedule that goes wrong.
type Failure struct {
	Kind          Kind
	Message       string
	Trace, Detail string
	Schedule      string
	Preemptions   int
}

// A Result is what a search found.
type Result struct {
	Schedules int
	Limit     Limit
	Outcomes  []string
	Failure   *Failure
	Spins     bool // a probe has taken a loop to be a spin loop
}

// ErrNotDeterministic is the error for a program that did two things on one schedule.
var ErrNotDeterministic = errors.New("explore: the program is not deterministic: the same schedule gave different steps. " +
	"Make all its state inside its function, share data only through Vars and this library, " +
	"and use no time, randomness or map order")

// An engine runs executions, and keeps what it learns from one to the next.
type engine struct {
	Config
	result   Result
	outcomes map[string]bool

	endless      bool              // the program uses Forever
	cyclic       bool              // a state may have come back
	bufferFilled bool              // a store had to wait
	sites        map[uint64]uint64 // by Thread.seen
	spins        map[uint64]bool   // by Thread.seen

	// The search holds mu except while a thread runs. Then the watchdog can take
	// the engine over.
	mu        sync.Mutex
	workers   []*worker
	running   *Thread
	resumed   uint64
	abandoned bool
}

func (e *engine) worker(id int) *worker {
	if id == len(e.workers) {
		e.workers = append(e.workers, newWorker())
	}
	if e.workers[id].exited {
		e.workers[id].retire()
		e.workers[id] = newWorker()
	}
	return e.workers[id]
}

// search picks the strategy, and turns the schedule that fails into a report.
func (e *engine) search() (Result, error) {
	bad, err := e.Replay, e.checkRepeatable()
	switch {
	case err != nil:
	case bad != nil:
		e.result.Schedules, e.result.Limit = 1, Replayed
	case e.Random > 0:
		bad, err = e.sample()
	default:
		bad, err = e.exhaust()
	}
	if err == nil && bad != nil {
		e.result.Failure, err = e.replay(bad)
		if e.Replay == nil && (errors.Is(err, errMisfit) || err == nil && e.result.Failure == nil) {
			err = ErrNotDeterministic
		}
	}
	if len(e.outcomes) > 1 || !e.outcomes[""] {
		e.result.Outcomes = slices.Sorted(maps.Keys(e.outcomes))
	}
	return e.result, err
}

// execute runs the program with the choices of pick, until it ends or pick returns false.
func (e *engine) execute(tracing bool, pick func(*execution) (choice, bool)) *execution {
	x := &execution{engine: e, tracing: tracing}
	x.spawn("main", x.main)
	for x.survey(); x.end == running; {
		if x.steps == e.MaxSteps {
			x.end = tooLong
			break
		}
		c, ok := pick(x)
		if !ok {
			break
		}
		if x.take(c); x.end == running {
			x.survey()
		}
	}
	x.unwind(nil)
	return x
}

func (e *engine) noteOutcome(x *execution) {
	if x.end == complete {
		e.outcomes[string(x.output)] = true
	}
}

// checkRepeatable runs the start of one schedule twice. Later ones are checked as
// the search replays them, but a program may have only one.
func (e *engine) checkRepeatable() error {
	const enough = 500 // steps
	var keys []uint64
	for len(keys) < 2 {
		var key uint64
		x := e.execute(false, func(x *execution) (choice, bool) {
			key = mix(key, x.key())
			return x.choices[x.steps%len(x.choices)], x.steps < enough
		})
		if x.end == refused {
			return x.err
		}
		if keys = append(keys, mix(key, x.memory)); x.end == learned {
			keys = keys[:0]
			if len(e.spins) > maxProbes {
				return ErrNotDeterministic
			}
		}
	}
	if keys[0] != keys[1] {
		return ErrNotDeterministic
	}
	return nil
}

// maxRestarts is more than one schedule can spend on probes: two for each step.
func (e *engine) maxRestarts() int { return 2 * (e.MaxSteps + MaxThreads) }

// maxProbes is more than the loops that one schedule's start can have.
const maxProbes = 2000
