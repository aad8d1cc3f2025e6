package policy

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Lock is a Gate whose resource is the Held bit of its own state word. It is
// the whole of a Mutex, and the door of a Monitor.
//
//	Held  Queued  Starving
//	 0      0        0      free
//	 1      0        0      held; unlocking is one add
//	 1      1        0      held; unlocking makes sure that the head is awake
//	 0      1        0      free; the head is awake and may be overtaken
//	 1      1        1      held; unlocking hands over to the head
//	 0      1        1      on its way to the head
//
// A Mutex writes the two fast paths itself, so that they inline: it swaps 0 for
// Held, and adds Unheld.
type Lock struct {
	Gate
}

const (
	// Unheld is minus Held.
	Unheld = 1<<32 - Held
	taken  = Held | Starving // either turns a newcomer away
)

// Lock takes l.
func (l *Lock) Lock(mode Mode) {
	if !l.Take() {
		_ = l.Acquire(context.Background(), l, mode) // it cannot be cancelled
	}
}

// LockContext takes l, or returns ctx.Err().
func (l *Lock) LockContext(ctx context.Context, pkg string, mode Mode) error {
	s := l.State.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if s&taken == 0 && l.hold(s) {
		return nil
	}
	return l.Acquire(ctx, l, mode)
}

// TryLock takes l if it can without waiting.
func (l *Lock) TryLock() bool { return l.Try(l) }

// Unlock gives l up. If l is not held, it panics with misuse.
func (l *Lock) Unlock(misuse string) { l.Unlocked(l.State.Add(Unheld), misuse) }

// Unlocked follows an add of Unheld that has left State at s. If l was not held,
// it panics with misuse.
func (l *Lock) Unlocked(s uint32, misuse string) {
	if s&Held != 0 {
		// The subtraction borrowed, and so locked a free lock. Undo that, and
		// serve anyone who has queued because of it.
		l.State.Add(Held)
		l.Gate.Settle(l)
		panic(misuse)
	}
	if s&Queued != 0 {
		Charge(&l.Guard, l)
		l.released(s, l)
	}
}

// hold sets Held if State is still s, in which it is clear, and counts an overtake.
func (l *Lock) hold(s uint32) bool {
	next := s + Held + oneOvertake()
	if s&Queued == 0 {
		next &^= overtakes // so that an idle lock is all zero again
	}
	return l.State.CompareAndSwap(s, next)
}

// Free is part of Resource.
func (l *Lock) Free() bool { return l.State.Load()&Held == 0 }

// Take is part of Resource.
func (l *Lock) Take() bool { return l.takeUnless(taken) }

// asHead is a Lock as the head of its queue sees it: Starving is set for its sake.
type asHead struct{ *Lock }

func (l asHead) Take() bool { return l.takeUnless(Held) }

func (l *Lock) takeUnless(bits uint32) bool {
	for s := l.State.Load(); s&bits == 0; s = l.State.Load() {
		if l.hold(s) {
			return true
		}
	}
	return false
}

// Settle is part of Resource.
func (l *Lock) Settle() wait.Batch { return l.Serve(asHead{l}) }

// Sleepers makes l a Profiled.
func (l *Lock) Sleepers(s wait.Sleepers) wait.Sleepers { return l.AddTo(s) }

// A Profiled is a lock, as opposed to a semaphore or a condition. Its waits show in the mutex profile.
type Profiled interface {
	// Sleepers adds each of its queues to s. It needs the guard.
	Sleepers(s wait.Sleepers) wait.Sleepers
}

// AddTo adds the queue of g to s.
func (g *Gate) AddTo(s wait.Sleepers) wait.Sleepers { return g.queue.AddTo(s) }

// Charge makes the mutex profile, if that is on, charge the caller with the waits for lock so far.
// It follows a release, and comes before its wake-ups. g is the lock's guard.
func Charge(g *wait.Guard, lock Profiled) {
	if wait.Profiling() {
		charge(g, lock)
	}
}

func charge(g *wait.Guard, lock Profiled) {
	s := wait.Sleepers{Now: cpu.Now(), Gap: chargeGap}
	g.Lock()
	s = lock.Sleepers(s)
	g.Unlock()
	s.Interrupt()
}
