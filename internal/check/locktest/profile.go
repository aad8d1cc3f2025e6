package locktest

import (
	"context"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

// profiled repeats the checks that park, with the mutex profile on: locks then park another way.
func (s Subject) profiled(t *testing.T) {
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(1))
	s.cancelMeetsGrant(t)
	s.cancelStorm(t)
	s.crossesBubbles(t)

	l := s.New(2)
	l.Lock(0)
	ctx, done := newRecycled()
	c := Go(func(context.Context) error { return l.LockContext(ctx) })
	Until(func() bool { return l.Waiting() == 1 })
	close(done)
	require.Equal(t, context.Canceled, c.Err())
	l.Unlock(0)
	requireIdle(t, l)
}
