package sched

import (
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"time"
)

// A thread that is blocked for BlockedFor, or busy for BusyFor, in one step is
// given up.
const (
	BlockedFor = time.Second
	BusyFor    = 10 * time.Second
)

// Explore makes the search.
func Explore(c Config) (Result, error) {
	e := &engine{
		Config: c, began: time.Now(), outcomes: map[string]bool{}, sites: map[uint64]*site{}, spins: map[uint64]bool{},
		judgements: map[uint64]*judgement{}, bodies: map[uintptr]bool{}, namedTypes: map[string]bool{},
	}
	e.source.Callers = callers()
	var result Result
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		e.mu.Lock()
		defer e.mu.Unlock()
		defer e.retire(nil)
		if result, err = e.search(); err == nil && e.OnGraph != nil {
			err = e.draw()
		}
	}()
	if stuck := e.watch(done); stuck != nil {
		return Result{}, e.explain(stuck)
	}
	if errors.Is(err, ErrNotDeterministic) {
		err = e.explain(err)
	}
	return result, err
}

// explain adds the likely cause to an error.
func (e *engine) explain(err error) error {
	if what, _ := e.source.Unseen(); what != "" {
		return fmt.Errorf("%w (%s)", err, what)
	}
	return err
}

// resume lets t run until its next operation.
func (e *engine) resume(t *Thread) {
	e.running = t
	e.resumed++
	e.mu.Unlock()
	t.worker.resume()
	e.mu.Lock()
	if e.running = nil; e.abandoned {
		t.x.unwind(nil)
		runtime.Goexit()
	}
}

func (e *engine) retire(keep *worker) {
	for _, w := range e.workers {
		if w != keep {
			w.retire()
		}
	}
}

// watch waits for done, or returns an error if a thread will not reach its next step.
func (e *engine) watch(done <-chan struct{}) error {
	const tick = BlockedFor / 10
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	var resumed uint64
	for still := time.Duration(0); ; still += tick {
		select {
		case <-done:
			return nil
		case <-ticker.C:
		}
		var err error
		e.mu.Lock()
		if e.resumed != resumed || e.running == nil || e.reading.Load() {
			resumed, still = e.resumed, 0
		} else if still >= BlockedFor {
			err = e.abandonIfStuck(still)
		}
		e.mu.Unlock()
		if err != nil {
			select { // the others' deferred calls may have freed it
			case <-done:
			case <-ticker.C:
			}
			return err
		}
	}
}

var blockedState = regexp.MustCompile(`^(chan |select|sync\.|semacquire|sleep|IO wait)`)

func (e *engine) abandonIfStuck(still time.Duration) (err error) {
	t := e.running
	switch state, where := stateOf(t.worker.goid); {
	case blockedState.MatchString(state):
		err = fmt.Errorf("explore: goroutine %q is blocked on something that the scheduler cannot see (%s%s); "+
			"use this library's primitives in its place", t.name, state, where)
	case still >= BusyFor:
		err = fmt.Errorf("explore: goroutine %q has run for %v without touching a Var or a primitive", t.name, BusyFor)
	default:
		return nil
	}
	e.abandoned = true
	t.x.unwind(t)
	e.retire(t.worker)
	return err
}

// stateOf reads a goroutine's state, and its first line outside the standard
// library's waiting code, from a dump of all stacks.
func stateOf(id uint64) (state, where string) {
	dump := make([]byte, 4<<20)
	_, stack, _ := strings.Cut(string(dump[:runtime.Stack(dump, true)]), fmt.Sprintf("\ngoroutine %d [", id))
	state, stack, _ = strings.Cut(stack, "]")
	stack, _, _ = strings.Cut(stack, "\n\n")
	lines := strings.Split(stack, "\n")
	for i := 1; i+1 < len(lines); i += 2 {
		if !waitingCode.MatchString(lines[i]) {
			file, _, _ := strings.Cut(lines[i+1][strings.LastIndex(lines[i+1], "/")+1:], " ")
			return state, ", at " + file
		}
	}
	return state, ""
}

var waitingCode = regexp.MustCompile(`^(runtime|sync|time|internal/\w+)\.`)
