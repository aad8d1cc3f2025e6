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
		w.Data.begin(Barging, new(Spinner))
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
	for _, c := range []struct {
		depth        int
		holdersBlock bool
	}{{150, false}, {150, true}, {2000, false}, {2000, true}} {
		synctest.Test(t, func(t *testing.T) {
			const hold, handoff = 200 * time.Nanosecond, 2 * time.Microsecond
			l := new(Lock)
			setHoldersBlock(t, l, c.holdersBlock)
			l.Lock(Barging)
			queued := map[*Waiter[Claim]]time.Time{}
			for _, w := range queueGhosts(l, c.depth) {
				queued[w] = time.Now()
			}
			sections, handoffs := 0, 0
			for ; handoffs < 3*c.depth; sections++ {
				time.Sleep(hold)
				head := l.queue.First()
				if l.Unlock(""); l.TryLock() {
					continue
				}
				// The test goes on as the ghost that was served, and the releaser queues again.
				require.True(t, head.Served())
				require.Less(t, time.Since(queued[head]), 2*(Patience+min(time.Duration(c.depth)*minGrace, maxGraces)+time.Duration(c.depth)*handoff))
				handoffs++
				time.Sleep(handoff)
				l.Running()
				queued[queueGhosts(l, 1)[0]] = time.Now()
			}
			require.Greater(t, sections, 5*handoffs, "too many releases were handoffs")
		})
	}
}

func TestShallowQueueGetsNoGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := new(Lock)
		setHoldersBlock(t, l, true) // so that each handoff could earn one
		l.Lock(Barging)
		ghosts := queueGhosts(l, 20)
		time.Sleep(Patience)
		for _, w := range ghosts {
			l.Unlock("")
			require.True(t, w.Served())
			l.Running()
		}
	})
}

// setHoldersBlock gives l a fresh history, until the test ends.
func setHoldersBlock(t *testing.T, l *Lock, block bool) {
	h := l.Spinner().history
	reset := func() { h.score.Store(0) }
	t.Cleanup(reset)
	h.handoff.clear()
	if reset(); block {
		h.score.Store(-1)
	}
}
