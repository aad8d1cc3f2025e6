package main

import (
	"slices"
)

// A protocol is what a lock does about a task that has to wait.
type protocol int

const (
	sleep   protocol = iota // it sleeps
	inherit                 // it sleeps, and lends its priority to the holder
	spin                    // it keeps the processor
)

type lock struct {
	protocol protocol
	holder   *task
	waiters  []*task
}

// effective is the task's priority, or that of the highest that it keeps waiting.
// That one's may be inherited too, so priority passes along a chain of holders. It
// is worked out afresh each time, so nothing has to be given back at an unlock.
func (t *task) effective() int {
	priority := t.priority
	for _, l := range t.holds {
		for _, waiter := range l.waiters {
			if l.protocol == inherit {
				priority = max(priority, waiter.effective())
			}
		}
	}
	return priority
}

func (t *task) lock(l *lock) {
	for l.protocol == spin && l.holder != nil {
		if !t.spend(spinning) {
			return
		}
	}
	if l.holder == nil {
		l.giveTo(t)
		return
	}
	t.awaits, l.waiters = l, append(l.waiters, t)
	t.spend(blocked)
}

func (t *task) unlock(l *lock) {
	t.holds, l.holder = slices.DeleteFunc(t.holds, func(held *lock) bool { return held == l }), nil
	if len(l.waiters) > 0 {
		next := slices.MaxFunc(l.waiters, func(a, b *task) int { return a.effective() - b.effective() })
		l.waiters = slices.DeleteFunc(l.waiters, func(w *task) bool { return w == next })
		l.giveTo(next)
	}
	t.spend(blocked) // someone higher may be ready now
}

func (l *lock) giveTo(t *task) { l.holder, t.holds, t.awaits = t, append(t.holds, l), nil }
