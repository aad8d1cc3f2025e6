package wait

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// queueGhosts queues waiters that have no goroutine, as if they never got a processor.
func queueGhosts(l *Lock, n int) (ghosts []*Waiter[Claim]) {
	for range n {
		w := Claims.New(context.Background())
		w.Data = newClaim(Barging, new(Spinner))
		l.queue.Push(w)
		ghosts = append(ghosts, w)
	}
	l.Settle()
	return ghosts
}

func TestWokenHeadThatNeverRunsIsStillServed(t *testing.T) {
	for _, hold := range []time.Duration{time.Microsecond, 100 * time.Microsecond} {
		synctest.Test(t, func(t *testing.T) {
			l, began := new(Lock), time.Now()
			l.Lock(Barging)
			w := queueGhosts(l, 1)[0]
			for overtook := true; overtook; overtook = l.TryLock() {
				require.Less(t, time.Since(began), 2*Patience)
				time.Sleep(hold)
				l.Unlock("")
			}
			require.GreaterOrEqual(t, time.Since(began), Patience)
			require.True(t, w.Served())
		})
	}
}

func TestDeepQueueHasNoHandoffStormAndNoLongTail(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const hold, depth = 100 * time.Nanosecond, 150
		l := new(Lock)
		l.Lock(Barging)
		queueGhosts(l, depth)
		time.Sleep(Patience)
		began, sections := time.Now(), 0
		for ; l.Waiting() > 0; sections++ {
			time.Sleep(hold)
			l.Unlock("")
			l.TryLock() // if it fails, the test goes on as the ghost that was served
		}
		require.Greater(t, sections, 100*depth, "nearly every release was a handoff")
		require.Less(t, time.Since(began), 2*depth*minGrace)
	})
}
