package monitor

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/panics"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A predicate is what an awaiter waits for. subject is Monitor.subject.
type predicate interface {
	holds(subject any) bool
}

var awaiters wait.Waiters[predicate]

type plainPredicate func() bool

func (p plainPredicate) holds(any) bool { return p() }

// Await waits until ready is true, with no signal from anyone: whoever gives the
// monitor up evaluates the waiting predicates in FIFO order, and hands it to the first
// that holds. So giving the monitor up costs up to one call for each waiter.
//
// Await must be called inside the monitor. The caller is inside again when Await
// returns, and also if ready panics. It returns nil when ready() is true, or ctx.Err()
// if ctx is done first.
func (m *Monitor) Await(ctx context.Context, ready func() bool) error {
	if ready == nil {
		panic(nilFunction)
	}
	m.mustBeActive("wait")
	if err := wait.Err(ctx, pkg); err != nil || ready() {
		return err
	}
	m.checkInvariant()
	if lockgraph.Enabled {
		defer m.node.StepAside(context.Background()).End(nil)
	}
	w := m.sleepUntil(wait.NewWatch(ctx), plainPredicate(ready), true)
	if !w.Served() {
		m.door.Lock(m.mode()) // before End, which calls into ctx and so may panic
	}
	return panics.Raise(w.End())
}

// sleepUntil gives the monitor up, and returns a waiter for the caller to End. If that has been
// served, the caller is inside again, and p has held or panicked. changed says that the caller may
// have made the predicates of others true.
func (m *Monitor) sleepUntil(watch wait.Watch, p predicate, changed bool) *wait.Waiter[predicate] {
	w := awaiters.For(watch)
	w.Data = p
	m.door.Guard.Lock()
	m.awaiters.Push(w)
	m.door.Guard.Unlock()
	m.awaited = true
	if changed {
		m.giveUp(w)
	} else {
		m.door.Unlock(nobodyInside)
	}
	if !w.Park() {
		w.Withdraw(&m.door.Guard, nil)
	}
	if w.Served() {
		m.door.Running()
	}
	return w
}

// firstReady grants the first awaiter before self whose predicate holds or panics.
func (m *Monitor) firstReady(self *wait.Waiter[predicate]) (next wait.Batch) {
	var left wait.Batch
	guard := &m.door.Guard
	guard.Lock()
	w := m.awaiters.First()
	panicked := panics.Catch(func() {
		for w != nil && w != self && next.Empty() {
			// Otherwise each waiter of a cancel storm would ask all the others on its way out. A schedule of
			// version 2 counts the steps of those predicates.
			if !cpu.Version2() && w.Cancelled() {
				behind := m.awaiters.After(w)
				w.Drop()
				w = behind
				continue
			}
			// The predicate runs without the guard. Its owner must not return while it
			// does, so a cancellation has to wait for the verdict.
			w.Pin()
			guard.Unlock()
			holds := w.Data.holds(m.subject)
			guard.Lock()
			behind := m.awaiters.After(w)
			queued := w.Unpin(&left)
			if queued && holds && !w.Cancelled() {
				w.Grant(&next)
			}
			w = behind
		}
	})
	if panicked != nil {
		guard.Lock()
		w.Refuse(&next, panicked) // even if it is cancelled: a panic must not be lost
	}
	m.awaited = m.awaiters.First() != nil
	guard.Unlock()
	left.Wake()
	return next
}
