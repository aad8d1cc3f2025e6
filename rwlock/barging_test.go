package rwlock

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// The writer has its claim, and finds its context done before it has parked.
func TestClaimThatEndsInItsSpinAgesTheWaiters(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := new(barging)
		require.True(t, l.Take())
		l.since = cpu.Now()
		l.state.Add(waitingReader) // it has no goroutine
		time.Sleep(policy.StarvationThreshold)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		require.ErrorIs(t, l.drain(wait.Lazily(ctx)), context.Canceled)
		require.False(t, l.tryLock(), "the reader is starving")
	})
}

func TestOneWaitingReaderTooManyPanics(t *testing.T) {
	var l RWMutex
	l.Lock()
	l.rw.state.Add(waitingReaders) // they have no goroutines
	require.PanicsWithValue(t, tooManyWaiting, l.RLock)
	l.rw.state.Add(-waitingReaders)
	l.Unlock()
	require.True(t, l.TryLock())
}

// Otherwise each reader of a backlog would be stopped at its next RLock, and run again for each.
func TestDeepQueueOfStarvingReadersLetsRunningOnesPass(t *testing.T) {
	for waiting, passes := range map[int64]bool{10: false, 100: true} {
		synctest.Test(t, func(t *testing.T) {
			l := new(barging)
			require.True(t, l.tryLock())
			writer := locktest.Start(l.lock)
			l.since = cpu.Now()
			l.state.Add(waiting * waitingReader) // they have no goroutines
			require.True(t, l.mustPark(0))
			time.Sleep(policy.StarvationThreshold)
			l.unlock()
			require.False(t, l.tryRLock())
			entered, _ := l.retry(wait.Watch{})
			require.True(t, entered)
			require.Equal(t, passes, l.tryRLock())
			writer.Cancel()
			locktest.Returned(t, context.Canceled, writer)
		})
	}
}
