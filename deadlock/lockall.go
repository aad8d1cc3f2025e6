package deadlock

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Locker is a lock that can be tried. If it also has
// LockContext(context.Context) error, [LockAll] waits with that.
type Locker interface {
	sync.Locker
	TryLock() bool
}

// sleepingRounds is how often LockAll sleeps on a lock before it takes to polling.
const sleepingRounds = 16

// LockAll takes all the locks and returns a function that releases them, or takes
// none and returns ctx.Err(). Choose it when two callers may name the same locks
// in different orders, as in a transfer between accounts.
//
// It never waits while it holds one of them, so it cannot deadlock with other calls
// or with code that nests them. Among calls that compete, one always gets through,
// but a call can be overtaken any number of times. A lock without LockContext is
// polled if ctx can be cancelled. It panics if a lock is nil or given twice, and
// unlock panics if it is called twice.
func LockAll(ctx context.Context, locks ...Locker) (unlock func(), err error) {
	set := &lockSet{locks: inOrder(locks)}
	defer func() {
		if unlock == nil { // also if one of the locks panics
			set.release()
		}
	}()
	// Sleeping on a lock means waking with it, and two calls can keep waking with the
	// lock that the other needs. Those that only try, all in one order, cannot keep
	// each other out: the one that is furthest along meets none of them.
	var backoff wait.Backoff
	for round, busy := 0, 0; ; round++ {
		if err := wait.Err(ctx, pkg); err != nil {
			return nil, err
		}
		awaited := -1
		if round < cpu.Looks(sleepingRounds) && len(locks) > 0 {
			if err := set.await(ctx, busy); err != nil {
				return nil, err
			}
			awaited = busy
		}
		if busy = set.tryAllBut(awaited); busy < 0 {
			break
		}
		set.release()
		backoff.Wait()
	}
	// One of them may have been released only after ctx was done.
	if err := wait.Err(ctx, pkg); err != nil {
		return nil, err
	}
	return set.unlock, nil
}

// inOrder sorts a copy by address. Lockers that are not pointers have none, and
// rely on the backoff to fall out of step.
func inOrder(locks []Locker) []Locker {
	type ranked struct {
		Locker
		address uintptr
	}
	seen, list := make(map[Locker]bool, len(locks)), make([]ranked, len(locks))
	for i, l := range locks {
		v := reflect.ValueOf(l)
		if l == nil || v.Kind() == reflect.Pointer && v.IsNil() {
			panic("deadlock: LockAll of a nil lock")
		}
		if list[i].Locker = l; v.Kind() == reflect.Pointer {
			list[i].address = cpu.Address(v.UnsafePointer())
		}
		if v.Comparable() {
			if seen[l] {
				panic("deadlock: LockAll of the same lock twice")
			}
			seen[l] = true
		}
	}
	slices.SortStableFunc(list, func(a, b ranked) int { return cmp.Compare(a.address, b.address) })
	sorted := make([]Locker, len(list))
	for i, r := range list {
		sorted[i] = r.Locker
	}
	return sorted
}

type lockSet struct {
	locks, held []Locker
	unlocked    bool
}

func (s *lockSet) await(ctx context.Context, i int) error {
	l := s.locks[i]
	if c, ok := l.(interface{ LockContext(context.Context) error }); ok {
		if err := c.LockContext(ctx); err != nil {
			return err
		}
	} else if ctx.Done() == nil {
		l.Lock()
	} else {
		for b := new(wait.Backoff); !l.TryLock(); b.Wait() {
			if err := wait.Err(ctx, pkg); err != nil {
				return err
			}
		}
	}
	s.held = append(s.held, l)
	return nil
}

// tryAllBut returns the index of the first lock that is busy, or -1.
func (s *lockSet) tryAllBut(held int) int {
	for i, l := range s.locks {
		if i == held {
			continue
		}
		if !l.TryLock() {
			return i
		}
		s.held = append(s.held, l)
	}
	return -1
}

func (s *lockSet) release() {
	for len(s.held) > 0 {
		l := s.held[len(s.held)-1]
		s.held = s.held[:len(s.held)-1]
		l.Unlock()
	}
}

func (s *lockSet) unlock() {
	if s.unlocked {
		panic("deadlock: the unlock of a LockAll was called twice")
	}
	s.unlocked = true
	s.release()
}
