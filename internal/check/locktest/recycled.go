package locktest

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
)

// A recycled is a web framework's request object. When its request ends, Done closes and
// the object is reset for the next, so Err is nil again.
type recycled struct {
	context.Context
	done atomic.Pointer[chan struct{}]
}

func newRecycled() (*recycled, chan struct{}) {
	r, done := &recycled{Context: context.Background()}, make(chan struct{})
	r.done.Store(&done)
	return r, done
}

func (r *recycled) Done() <-chan struct{} { return *r.done.Load() }

// Ended returns a context whose Done has closed, and whose Err is nil.
func Ended() context.Context {
	r, done := newRecycled()
	close(done)
	return r
}

// RecycledContext asserts, in a bubble, that a call which would block fails with
// context.Canceled if Done closes while Err stays nil. It calls reset, unless that is nil,
// after each failure.
func RecycledContext(t *testing.T, call func(context.Context) error, reset func()) {
	t.Helper()
	if reset == nil {
		reset = func() {}
	}
	type key struct{}
	for _, ctx := range []context.Context{Ended(), context.WithValue(Ended(), key{}, 0)} {
		require.Equal(t, context.Canceled, call(ctx), "before the call")
		reset()
	}
	for _, reused := range []bool{false, true} {
		r, done := newRecycled()
		c := Start(func(context.Context) error { return call(r) })
		Blocked(t, c)
		if reused { // it has a live Done again by the time that the waiter wakes
			r.done.Store(new(make(chan struct{})))
		}
		close(done)
		Returned(t, context.Canceled, c)
		reset()
	}
}

// A call that does not wait must not ask for Done. The channel would belong to the bubble, and
// closing it outside would end the process.
func (s Subject) contextFromOutsideTheBubble(t *testing.T) {
	type key struct{}
	parent, cancel := context.WithCancel(context.Background())
	defer cancel()
	synctest.Test(t, func(t *testing.T) {
		l := s.New(2)
		require.NoError(t, l.LockContext(context.WithValue(context.WithValue(parent, key{}, 1), key{}, 2)))
		l.Unlock(0)
	})
}

func (s Subject) recycledContext(t *testing.T) {
	l := s.New(2)
	require.Equal(t, context.Canceled, l.LockContext(Ended()), "on a free lock")
	l.Lock(0)
	RecycledContext(t, l.LockContext, nil)
	l.Unlock(0)
	requireIdle(t, l)
}
