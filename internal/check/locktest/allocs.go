package locktest

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/race"
)

// CountsAllocations is false in builds that allocate on purpose: under -race,
// sync.Pool drops a share of what it is given.
const CountsAllocations = !race.Enabled && !cpu.Exploring && !lockgraph.Enabled

func (s Subject) allocations(t *testing.T) {
	l, ctx := s.New(2), t.Context()
	require.Zero(t, testing.AllocsPerRun(100, func() {
		l.Lock(0)
		l.Unlock(0)
		if l.TryLock != nil && l.TryLock(0) {
			l.Unlock(0)
		}
		if l.LockContext != nil && l.LockContext(ctx) == nil {
			l.Unlock(0)
		}
	}), "without a wait")
	if l.LockContext == nil {
		return
	}
	l.Lock(0)
	WaitAllocations(t, l.LockContext, func() { l.Unlock(0) }, l.Waiting)
	l.Unlock(0)
}

// WaitAllocations asserts that a wait that parks allocates nothing if it cannot
// be cancelled, and once if it can. Each call of wait must block until one of wake.
func WaitAllocations(t *testing.T, wait func(context.Context) error, wake func(), waiting func() int) {
	t.Helper()
	asked := make(chan struct{}, 1)
	waker := Go(Plain(func() {
		for range asked {
			Until(func() bool { return waiting() == 1 })
			wake()
		}
	}))
	defer func() { close(asked); _ = waker.Err() }()
	for most, ctx := range []context.Context{context.Background(), t.Context()} {
		require.LessOrEqual(t, testing.AllocsPerRun(100, func() {
			asked <- struct{}{}
			if err := wait(ctx); err != nil {
				t.Error(err)
			}
		}), float64(most))
	}
}
