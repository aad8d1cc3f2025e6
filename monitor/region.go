package monitor

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/panics"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Region is a conditional critical region (Hoare, 1972; Brinch Hansen, 1972): it
// holds a value that only one goroutine at a time can use, and lets goroutines wait for
// that value to change without anyone sending a signal. Choose it in place of a mutex
// and a condition variable with Broadcast. The zero value holds a zero T. Do not keep
// the *T beyond the function that is given it.
//
// Whoever leaves evaluates the waiting predicates in FIFO order and hands over to
// the first that holds, ahead of any newcomer. Newcomers queue as on a
// mutex.Mutex. Each body happens before the next body or predicate.
type Region[T any] struct {
	monitor Monitor
	value   T
}

// NewRegion returns a region that holds v.
func NewRegion[T any](v T) *Region[T] { return &Region[T]{value: v} }

type regionPredicate[T any] func(*T) bool

func (p regionPredicate[T]) holds(subject any) bool { return p(subject.(*T)) }

// Do calls body inside the region. It leaves also if body panics.
func (r *Region[T]) Do(body func(*T)) {
	if body == nil {
		panic(nilFunction)
	}
	r.monitor.Enter()
	defer r.monitor.leave()
	body(&r.value)
}

// When waits until ready is true, calls body before any other goroutine can change the
// value, and returns nil. If ctx is done first it returns ctx.Err() without calling
// body, and without waiting for whoever is inside.
func (r *Region[T]) When(ctx context.Context, ready func(*T) bool, body func(*T)) error {
	if ready == nil || body == nil {
		panic(nilFunction)
	}
	m := &r.monitor
	if err := m.EnterContext(ctx); err != nil {
		return err
	}
	inside := true
	defer func() {
		if inside {
			m.leave()
		}
	}()
	if !ready(&r.value) {
		err := r.sleepUntil(ctx, ready, &inside)
		if err != nil {
			return panics.Raise(err)
		}
	}
	body(&r.value)
	return nil
}

// sleepUntil keeps inside up to date, also if a method of ctx panics.
func (r *Region[T]) sleepUntil(ctx context.Context, ready func(*T) bool, inside *bool) (err error) {
	if lockgraph.Enabled {
		defer r.monitor.node.StepAside(ctx).End(&err)
	}
	r.monitor.subject = &r.value
	// The caller has only looked, so the other predicates are still false, and asking them would make a
	// backlog quadratic. A schedule of version 2 counts the steps of those predicates.
	changed := cpu.Version2()
	w := r.monitor.sleepUntil(wait.NewWatch(ctx), regionPredicate[T](ready), changed)
	*inside = w.Served()
	return w.End()
}

// Waiting returns how many goroutines wait to enter, or for a predicate.
func (r *Region[T]) Waiting() int {
	m := &r.monitor
	m.door.Guard.Lock()
	defer m.door.Guard.Unlock()
	return m.door.Len() + m.awaiters.Len()
}
