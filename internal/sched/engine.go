package sched

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/sched/source"
)

// Config is a search to be made.
type Config struct {
	Program      func()
	Source       uintptr // the address of the function that Program calls
	Inside       bool    // each operation inside a primitive is a step
	Memory       Memory
	Preemptions  int // negative for no bound
	MaxSchedules int
	MaxSteps     int
	MaxStates    int           // 0 for no bound
	MaxTime      time.Duration // 0 for no bound
	OnProgress   func(schedules, states int)
	Strong       bool // a cycle must be strongly fair to fail
	SafetyOnly   bool // deadlocks and cycles are no failures
	Random       int  // how many random schedules to run in place of a search
	Seed         uint64
	Replay       *Schedule
	Unreduced    bool   // never merge states
	Page         string // the file to which package explore writes the Graph
	OnGraph      func(*Graph)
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
	Unseen
	UncertainLoop
	StateLimit
	TimeLimit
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
	Why       string // more about the Limit
	Unread    string // a file of the program whose source was not found
	Unchecked string // a plain variable that goroutines change, if the race detector is off
	Spins     bool   // a loop in such a file has been taken to be endless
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
	taken    []choice // by the last replay

	began    time.Time
	reported time.Duration // when OnProgress was last called

	endless      bool                  // the program uses Forever
	maySleep     bool                  // a deadlock is no failure
	cyclic       bool                  // a state may have come back
	bufferFilled bool                  // a store had to wait
	skipped      bool                  // see impliesHandoff
	raced        bool                  // the race detector has made a report
	sites        map[uint64]*site      // by stackHash
	spins        map[uint64]bool       // what probes have found, by state
	judgements   map[uint64]*judgement // by the sites of a round
	wary         bool                  // a presumption about a loop was wrong, so none is made
	doubt        string                // why a fold may have been wrong
	fixed        string                // what a real run may do that the search has not tried
	focus        func(file string, line int) bool

	source                source.Program
	bodies                map[uintptr]bool // the functions that it has been told of
	namedTypes            map[string]bool
	recovers, locksThread bool
	reading               atomic.Bool // a thread is reading it, which may take long

	// The search holds mu except while a thread runs. Then the watchdog can take
	// the engine over.
	mu        sync.Mutex
	workers   []*worker
	running   *Thread
	resumed   uint64
	abandoned bool
}

// version is that of the schedules which the engine follows and writes.
func (e *engine) version() int {
	switch {
	case e.Replay != nil:
		return e.Replay.version
	case e.Inside:
		return 1
	}
	return 3
}

func (e *engine) worker(id int) *worker {
	if id == len(e.workers) {
		e.workers = append(e.workers, nil)
	}
	w := e.workers[id]
	if w != nil && !w.exited && w.threaded == e.locksThread {
		return w
	}
	if w != nil {
		w.retire()
	}
	if e.locksThread {
		e.workers[id] = newThreaded(nil)
	} else {
		e.workers[id] = newCoroutine()
	}
	return e.workers[id]
}

// search makes the whole search, again if it has presumed too much of a loop.
func (e *engine) search() (Result, error) {
	addFunction(&e.source, e.Source, false)
	err := e.heedSource()
	if err != nil {
		return Result{}, err
	}
	if err = e.checkRepeatable(); err == nil {
		err = e.find()
	}
	if e.Replay == nil && (errors.Is(err, errNoLoop) || err == nil && e.result.Failure == nil && e.result.Limit == NoLimit && e.presumedWrongly()) {
		e.wary, e.result, e.doubt = true, Result{}, ""
		clear(e.judgements)
		if err = e.find(); errors.Is(err, errNoLoop) {
			err, e.result.Limit, e.result.Why = nil, UncertainLoop, "a loop that was taken to be endless is not"
		}
	}
	if e.Replay == nil && errors.Is(err, errMisfit) {
		err = ErrNotDeterministic
	}
	if f := e.result.Failure; err == nil && f != nil && f.Preemptions > 0 && e.skipped {
		e.lessen()
	}
	e.qualify()
	if len(e.outcomes) > 1 || !e.outcomes[""] {
		e.result.Outcomes = slices.Sorted(maps.Keys(e.outcomes))
	}
	return e.result, err
}

// lessen looks for a failure with fewer preemptions, among the schedules that were skipped.
func (e *engine) lessen() {
	found := e.result
	e.Preemptions, e.result = found.Failure.Preemptions-1, Result{}
	if err := e.find(); err == nil && e.result.Failure != nil {
		found.Failure = e.result.Failure
	}
	e.result = found
}

// find picks the strategy, and turns the schedule that fails into a report.
func (e *engine) find() (err error) {
	bad := e.Replay
	switch {
	case bad != nil:
		e.result.Schedules, e.result.Limit = 1, Replayed
	case e.Random > 0:
		bad, err = e.sample()
	default:
		bad, err = e.exhaust()
	}
	if err == nil && bad != nil {
		if e.result.Failure, err = e.replay(bad); e.Replay == nil && err == nil && e.result.Failure == nil {
			return ErrNotDeterministic
		}
	}
	return err
}

// execute runs the program with the choices of pick, until it ends or pick returns false.
func (e *engine) execute(tracing bool, pick func(*execution) (choice, bool)) *execution {
	x := &execution{engine: e, tracing: tracing}
	x.spawn("main", x.main)
	for x.survey(); x.end == running; {
		if x.steps == e.MaxSteps && !tracing {
			x.end = tooLong
			break
		}
		c, ok := pick(x)
		if !ok {
			break
		}
		if x.take(c); x.onTrace != nil {
			x.snapshot()
		}
		if x.end == running {
			x.survey()
		}
	}
	x.unwind(nil)
	if raceEnabled && x.end != learned && x.end != refused {
		e.rerun(x)
	}
	return x
}

// progressEvery is the time between calls of OnProgress.
const progressEvery = time.Second

// mayGoOn is asked between schedules. It reports progress, and notes a limit that has been reached.
func (e *engine) mayGoOn(states int) bool {
	elapsed := time.Since(e.began)
	if e.OnProgress != nil && elapsed-e.reported >= progressEvery {
		e.reported = elapsed
		e.OnProgress(e.result.Schedules, states)
	}
	switch {
	case e.MaxStates > 0 && states >= e.MaxStates:
		e.result.Limit = StateLimit
	case e.MaxTime > 0 && elapsed >= e.MaxTime:
		e.result.Limit = TimeLimit
	default:
		return true
	}
	return false
}

// cutShort ends a search at a schedule that has grown too long.
func (e *engine) cutShort(x *execution) {
	e.result.Limit = StepLimit
	if t := x.last; t != nil {
		e.result.Why = fmt.Sprintf("goroutine %q was still going%s", t.name, t.site.suffix())
	}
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
