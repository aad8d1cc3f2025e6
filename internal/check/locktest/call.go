package locktest

import (
	"context"
	"testing/synctest"

	"github.com/stretchr/testify/require"
)

// T is a *testing.T or a *rapid.T.
type T interface {
	require.TestingT
	Helper()
}

// A Call is a call that may block, running in a goroutine of its own.
type Call struct {
	// Cancel ends the call's context, and does not wait for the effect.
	Cancel context.CancelFunc
	done   chan struct{}
	err    error
}

// Go starts f.
func Go(f func(context.Context) error) *Call {
	ctx, cancel := context.WithCancel(context.Background())
	c := &Call{Cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(c.done)
		c.err = f(ctx)
	}()
	return c
}

// Start starts f in the current synctest bubble, and returns once it has
// returned or blocked.
func Start(f func(context.Context) error) *Call {
	c := Go(f)
	synctest.Wait()
	return c
}

// Plain adapts a call that takes no context.
func Plain(f func()) func(context.Context) error {
	return func(context.Context) error {
		f()
		return nil
	}
}

// Err waits for the call's result.
func (c *Call) Err() error {
	<-c.done
	return c.err
}

// Done lets the bubble come to rest, and reports whether the call has returned.
func (c *Call) Done() bool {
	synctest.Wait()
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// Blocked asserts that none of the calls has returned.
func Blocked(t T, calls ...*Call) {
	t.Helper()
	for i, c := range calls {
		require.False(t, c.Done(), "call %d has returned", i)
	}
}

// Returned asserts that each call has returned exactly want.
func Returned(t T, want error, calls ...*Call) {
	t.Helper()
	for i, c := range calls {
		require.True(t, c.Done(), "call %d is still blocked", i)
		require.Equal(t, want, c.err, "call %d", i)
	}
}

// Dead returns a context that has been cancelled.
func Dead() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

// Race runs the functions at as nearly the same moment as it can, and waits for
// them. round varies which starts first.
func Race(round int, fs ...func()) {
	calls := make([]*Call, len(fs))
	for i := range fs {
		calls[i] = Go(Plain(fs[(i+round)%len(fs)]))
	}
	for _, c := range calls {
		<-c.done
		c.Cancel()
	}
}
