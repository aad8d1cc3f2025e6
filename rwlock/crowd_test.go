package rwlock

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// The readers have no goroutines, as if they never got a processor.
func TestCrowdOfReadersGetsOneGraceOnBusyProcessors(t *testing.T) {
	for _, c := range []struct {
		readers int
		busy    bool
		grace   time.Duration
	}{{crowd - 1, true, 0}, {100, false, 0}, {100, true, 100 * graceEach}, {1000, true, maxGrace}} {
		synctest.Test(t, func(t *testing.T) {
			const hold = 10 * time.Microsecond
			if c.busy {
				time.Sleep(1000 * time.Hour) // to where no other bubble's clock goes
				wait.NoteSlowRelease(cpu.Now()-time.Second, cpu.Now())
			}
			l := new(barging)
			require.True(t, l.tryLock())
			l.since = cpu.Now()
			l.state.Add(int64(c.readers) * waitingReader)
			require.True(t, l.mustPark(0))
			time.Sleep(wait.Patience)
			began := time.Now()
			for l.unlock(); l.tryLock(); l.unlock() {
				require.Less(t, time.Since(began), c.grace+17*hold)
				time.Sleep(hold)
			}
			require.GreaterOrEqual(t, time.Since(began), c.grace)
			require.NotZero(t, l.state.Load()&readersOverdue)
		})
	}
}

// The writer has its claim, and finds its context done before it has parked.
func TestClaimThatEndsInItsSpinAgesTheWaiters(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := new(barging)
		require.True(t, l.Take())
		l.since = cpu.Now()
		l.state.Add(waitingReader) // it has no goroutine
		time.Sleep(wait.Patience)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		require.ErrorIs(t, l.drain(ctx), context.Canceled)
		require.False(t, l.tryLock(), "the reader is overdue")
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
