package deadlock

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Locker is a lock that can be tried. If it also has
// LockContext(context.Context) error, [LockAll] waits with that.
type Locker interface {
	sync.Locker
	TryLock() bool
}

const (
	// politeRounds is how often LockAll lets go at the first lock that is busy.
	politeRounds = 4
	// From then on it holds on for a while, twice as long in each round.
	firstPatience, longestPatience = 4 * time.Millisecond, time.Hour
)

// LockAll takes all the locks and returns a function that releases them, or takes
// none and returns ctx.Err(). Choose it when two callers may name the same locks
// in different orders, as in a transfer between accounts.
//
// If one lock is busy, LockAll releases the others and waits for that one. If that
// keeps happening, it queues for each lock in turn, but keeps the earlier ones for a
// limited time only. So it cannot deadlock with other calls of LockAll, or with code
// that nests the same locks. When the wait must be able to end early, a lock that has
// no LockContext method, such as a sync.Mutex, is polled with TryLock. Other goroutines
// may then overtake LockAll for ever.
//
// It panics if a lock is nil or given twice, and unlock panics if it is called twice.
func LockAll(ctx context.Context, locks ...Locker) (unlock func(), err error) {
	set := &lockSet{locks: inOrder(locks)}
	defer func() {
		if unlock == nil { // also if one of the locks panics
			set.release()
		}
	}()
	if err := wait.Err(ctx, pkg); err != nil {
		return nil, err
	}
	patience := firstPatience
	for round, busy := 0, set.tryAllBut(none); busy != none; round++ {
		set.release()
		if err := set.await(ctx, busy); err != nil {
			return nil, err
		}
		if round < cpu.Rounds(politeRounds) {
			busy = set.tryAllBut(busy)
			continue
		}
		// Two polite calls can keep waking with the lock that the other needs. Two
		// that queue in the same order cannot keep each other out.
		set.release()
		lockgraph.Briefly(func() { busy = set.queueForAll(ctx, patience) })
		patience = min(2*patience, longestPatience)
	}
	// One of them may have been released only after ctx was done.
	if err := wait.Err(ctx, pkg); err != nil {
		return nil, err
	}
	return set.unlock, nil
}

const none = -1

// inOrder sorts a copy by address. Lockers that are not pointers have none, and
// rely on their patience running out at different times.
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
		list[i].Locker = l
		if v.Kind() == reflect.Pointer {
			list[i].address = cpu.Address(v.UnsafePointer())
		}
		if v.Comparable() {
			if seen[l] {
				panic("deadlock: LockAll of the same lock twice")
			}
			seen[l] = true
		}
	}
	slices.SortStableFunc(list, func(a, b ranked) int { return cpu.Compare(a.address, b.address) })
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
		for b := new(policy.Backoff); !l.TryLock(); b.Wait() {
			if err := wait.Err(ctx, pkg); err != nil {
				return err
			}
		}
	}
	s.held = append(s.held, l)
	return nil
}

// tryAllBut returns the index of the first lock that is busy, or none.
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
	return none
}

// queueForAll waits a while for each lock, and returns the first that it has not got, or none.
func (s *lockSet) queueForAll(ctx context.Context, patience time.Duration) int {
	for i, l := range s.locks {
		if l.TryLock() {
			s.held = append(s.held, l)
			continue
		}
		brief, cancel := cpu.WithTimeout(ctx, patience)
		err := s.await(brief, i)
		cancel()
		if err != nil {
			return i
		}
	}
	return none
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
