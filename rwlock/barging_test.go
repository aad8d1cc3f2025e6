package rwlock

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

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
