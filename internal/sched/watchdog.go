package sched

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/sched/source"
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
	what, _ := e.source.Unseen()
	if errors.Is(err, ErrNotDeterministic) {
		what = cmp.Or(e.source.Chance(), what)
	}
	if what != "" {
		if strings.Contains(err.Error(), source.Interleave) {
			what = strings.TrimSuffix(what, ". "+source.Interleave)
		}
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

// ErrPlainSpin is the error for a goroutine that waits for a plain variable to change.
var ErrPlainSpin = errors.New("spins on plain variables")

func (e *engine) abandonIfStuck(still time.Duration) (err error) {
	const useVars = "make what it waits for an explore.Var, from explore.NewVar, and read that with Load"
	t := e.running
	state, stack := stateOf(t.worker.goid)
	var where, spin string
	for _, f := range slices.Backward(stack) {
		where, spin = fmt.Sprintf(", at %s:%d", path.Base(f.File), f.Line), cmp.Or(source.PlainSpin(f), spin)
	}
	switch {
	case spin != "":
		err = fmt.Errorf("explore: goroutine %q %w at %s. Others run only at a Var or a primitive, so it would never stop: %s",
			t.name, ErrPlainSpin, spin, useVars)
	case blockedState.MatchString(state):
		err = fmt.Errorf("explore: goroutine %q is blocked on something that the scheduler cannot see (%s%s); "+
			"use this library's primitives in its place. %s", t.name, state, where, source.Interleave)
	case still >= BusyFor:
		err = fmt.Errorf("explore: goroutine %q has run for %v without touching a Var or a primitive%s; if it spins, %s", t.name, BusyFor, where, useVars)
	default:
		return nil
	}
	e.abandoned = true
	t.x.unwind(t)
	e.retire(t.worker)
	return err
}

// stateOf reads a goroutine's state from a dump of all stacks, and its frames outside the standard
// library's waiting code, the innermost first. It has none while the goroutine is in this library.
func stateOf(id uint64) (state string, frames []source.Frame) {
	dump := make([]byte, 4<<20)
	_, stack, _ := strings.Cut(string(dump[:runtime.Stack(dump, true)]), fmt.Sprintf("\ngoroutine %d [", id))
	state, stack, _ = strings.Cut(stack, "]")
	stack, _, _ = strings.Cut(stack, "\n\n")
	for _, m := range dumpedFrame.FindAllStringSubmatch(stack, -1) {
		line, _ := strconv.Atoi(m[3]) // it is digits
		switch {
		case waitingCode.MatchString(m[1]):
		case ownerOf(runtime.Frame{Function: m[1], File: m[2]}) == user:
			frames = append(frames, source.Frame{File: m[2], Line: line})
		case strings.HasPrefix(m[1], module+"/"):
			return state, frames
		}
	}
	return state, frames
}

var (
	dumpedFrame = regexp.MustCompile(`(?m)^(\S.*)\n\t(.*):(\d+)(?: \+0x\w+)?$`)
	waitingCode = regexp.MustCompile(`^(runtime|sync|time|internal/\w+)\.`)
)
