// Package locktest is the conformance suite that every lock runs, and the tools
// that the tests of all packages share.
package locktest

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
)

// A Lock is an exclusive lock under test. Locks without ids ignore them. A nil
// function is one that the lock does not have.
type Lock struct {
	Lock, Unlock func(id int)
	TryLock      func(id int) bool
	LockContext  func(ctx context.Context) error
	Waiting      func() int
}

// An Order is what a lock promises its waiters. Each includes those before it.
type Order int

// The orders.
const (
	Unfair       Order = iota // a waiter can starve
	NoStarvation              // it cannot
	Queued                    // waiters are served in FIFO order, but can be overtaken
	FIFO                      // they cannot
)

// A Subject is a type of lock.
type Subject struct {
	New    func(ids int) Lock
	MaxIDs int // 0 if there is no limit
	Order  Order
	// Allocates says that taking the lock does, even without a wait.
	Allocates bool
	// Surplus is the panic of an Unlock by id 0 of a free lock, or empty if that is legal.
	Surplus string
}

// Of adapts a sync.Locker, with whichever of the other methods it has.
func Of(l sync.Locker) Lock {
	lock := Lock{Lock: func(int) { l.Lock() }, Unlock: func(int) { l.Unlock() }}
	if l, ok := l.(interface{ TryLock() bool }); ok {
		lock.TryLock = func(int) bool { return l.TryLock() }
	}
	if l, ok := l.(interface{ LockContext(context.Context) error }); ok {
		lock.LockContext = l.LockContext
	}
	if l, ok := l.(interface{ Waiting() int }); ok {
		lock.Waiting = l.Waiting
	}
	return lock
}

// Zero is the Subject.New of a type whose zero value is ready.
func Zero[T any, P interface {
	*T
	sync.Locker
}](int) Lock {
	return Of(P(Behind[T]()))
}

// Run checks everything that applies to s.
func Run(t *testing.T, s Subject) {
	l := s.New(2)
	tries, parks := l.TryLock != nil, l.LockContext != nil
	for _, c := range []struct {
		name    string
		applies bool
		check   func(*testing.T)
	}{
		{"Excludes", true, s.excludes},
		{"HolderSleeps", true, s.holderSleeps},
		{"AnotherGoroutineUnlocks", true, Bubble(s.anotherUnlocks)},
		{"CrossesBubbles", true, s.crossesBubbles},
		{"Linearizable", true, s.linearizable},
		{"Model", true, s.model},
		{"Allocations", CountsAllocations && !s.Allocates, s.allocations},
		{"SurplusUnlock", s.Surplus != "", s.surplusUnlock},
		{"NoSpuriousTry", tries, s.noSpuriousTry},
		{"NoStarvation", s.Order >= NoStarvation, Bubble(s.noStarvation)},
		{"ServesInOrder", s.Order >= Queued, Bubble(s.servesInOrder)},
		{"OverdueWaiterIsNext", parks && s.Order >= Queued, Bubble(s.overdueIsNext)},
		{"LossesAreBounded", parks && s.Order >= Queued, Bubble(s.lossesAreBounded)},
		{"DeadContext", parks, Bubble(s.deadContext)},
		{"RecycledContext", parks, Bubble(s.recycledContext)},
		// The detector asks every context for Done, to learn whether the wait can be cancelled.
		{"ContextFromOutsideTheBubble", parks && !lockgraph.Enabled, s.contextFromOutsideTheBubble},
		{"FaultyContext", parks, s.faultyContext},
		{"CancelMeetsGrant", parks, s.cancelMeetsGrant},
		{"CancelStorm", parks, s.cancelStorm},
		{"Profiled", parks, s.profiled},
		{"NoGhosts", parks, Bubble(s.noGhosts)},
	} {
		if c.applies {
			t.Run(c.name, c.check)
		}
	}
}

// Bubble makes f run in a synctest bubble.
func Bubble(f func(*testing.T)) func(*testing.T) {
	return func(t *testing.T) { synctest.Test(t, f) }
}

// ids returns n, or as many as the lock allows.
func (s Subject) ids(n int) int {
	if s.MaxIDs > 0 {
		return min(n, s.MaxIDs)
	}
	return n
}

// Each runs f(0) to f(n-1) concurrently, and waits for them.
func Each(n int, f func(id int)) {
	done := make(chan struct{})
	for id := range n {
		go func() {
			defer func() { done <- struct{}{} }()
			f(id)
		}()
	}
	for range n {
		<-done
	}
}
