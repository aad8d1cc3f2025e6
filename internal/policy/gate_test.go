package policy

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// queueGhosts queues waiters that have no goroutine, as if they never got a processor.
func queueGhosts(l *Lock, n int) (ghosts []*Waiter) {
	for range n {
		w := Waiters.New(context.Background())
		w.Data = newEntry(Barging)
		l.queue.Push(w)
		ghosts = append(ghosts, w)
	}
	l.Settle()
	return ghosts
}

// heldWith returns a held lock whose n ghosts are all starving.
func heldWith(n int) (*Lock, []*Waiter) {
	l := new(Lock)
	l.Lock(Barging)
	ghosts := queueGhosts(l, n)
	time.Sleep(StarvationThreshold)
	return l, ghosts
}

// handOff unlocks l, and goes on as its head, who comes out of the handoff after the time took.
func handOff(t *testing.T, l *Lock, took time.Duration) {
	head := l.queue.First()
	l.Unlock("")
	require.True(t, head.Served())
	time.Sleep(took)
	l.Await(head, l)
}

// spellOf returns for how long l can be unlocked and taken again. It leaves l with its head.
func spellOf(l *Lock) time.Duration {
	began := time.Now()
	for l.Unlock(""); l.TryLock(); l.Unlock("") {
		time.Sleep(100 * time.Nanosecond)
	}
	return time.Since(began)
}

func TestWokenHeadThatNeverRunsIsStillServed(t *testing.T) {
	for _, hold := range []time.Duration{time.Microsecond, 100 * time.Microsecond} {
		synctest.Test(t, func(t *testing.T) {
			l, began := new(Lock), time.Now()
			l.Lock(Barging)
			w := queueGhosts(l, 1)[0]
			for overtook := true; overtook; overtook = l.TryLock() {
				require.Less(t, time.Since(began), 2*StarvationThreshold)
				time.Sleep(hold)
				l.Unlock("")
			}
			require.GreaterOrEqual(t, time.Since(began), StarvationThreshold)
			require.True(t, w.Served())
		})
	}
}

// Beside CPU-bound goroutines even a local yield can cost a time slice.
func TestWhenAReleaserYields(t *testing.T) {
	setProcs(t, 1) // so the runtime never says that a yield is free
	for name, c := range map[string]struct {
		waiters int
		losses  uint8
		woken   bool
		want    wait.Yield
	}{
		"a lone waiter":             {1, 0, false, 0},
		"a short queue":             {8, 0, false, 0},
		"one who has lost":          {1, 1, false, wait.YieldLocally},
		"one who has not run":       {8, 0, true, wait.YieldLocally},
		"a deep queue":              {100, 0, false, wait.YieldLocally},
		"its head, who has not run": {100, 0, true, wait.YieldGlobally},
	} {
		synctest.Test(t, func(t *testing.T) {
			l, ghosts := heldWith(c.waiters)
			ghosts[0].Data.losses = c.losses
			if c.woken {
				ghosts[0].Notify(new(wait.Batch))
			}
			l.State.Add(Unheld)
			l.Age()
			require.Equal(t, c.want, l.Settle().Yield, name)
			require.True(t, ghosts[0].Served())
		})
	}
}

func TestOnlyAChainedHeadWakesTheNextAndOnlyIfHoldersBlock(t *testing.T) {
	for _, mode := range []Mode{Barging, Chained} {
		for _, score := range []int64{0, -1} {
			synctest.Test(t, func(t *testing.T) {
				l := new(Lock)
				scoreOf(&l.Gate).Store(score)
				defer scoreOf(&l.Gate).Store(0)
				l.Lock(mode)
				ghosts := queueGhosts(l, 2)
				ghosts[0].Data.mode = mode
				l.Unlock("")
				l.Await(ghosts[0], l)
				require.Equal(t, mode == Chained && score < 0, ghosts[1].Woken())
			})
		}
	}
}

func TestSpellOfBargingFollowsItsHandoff(t *testing.T) {
	const quick, blocked = time.Microsecond / 2, 2 * shortHold
	for name, c := range map[string]struct {
		waiters           int
		hold, took, spell time.Duration
	}{
		"a quick handoff":          {100, quick, quick, minSpell},
		"a slow one":               {10, blocked, 30 * time.Microsecond, spellFactor * 30 * time.Microsecond},
		"a stalled one":            {10, quick, time.Second, 500 * time.Microsecond},
		"holders that block":       {100, blocked, quick, 0},
		"a queue that is not deep": {20, quick, quick, 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			l, _ := heldWith(c.waiters)
			handOff(t, l, c.took) // it follows a long hold, which must not count against the next
			time.Sleep(c.hold)
			handOff(t, l, c.took)
			require.InDelta(t, c.spell, spellOf(l), float64(2*time.Microsecond), name)
		})
	}
}

// Otherwise every other waiter of a backlog would be served by a handoff, and queue again.
func TestSpellOutlastsAHeadThatWins(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, _ := heldWith(100)
		handOff(t, l, 0)
		handOff(t, l, 0)
		l.Unlock("")
		l.Await(l.queue.First(), l)
		require.InDelta(t, minSpell, spellOf(l), float64(2*time.Microsecond))
	})
}

func TestSpellSparesAHeadThatHasLostTooOften(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, ghosts := heldWith(100)
		ghosts[0].Data.losses = MaxLosses
		l.AllowBarging(0, 0, 0)
		require.NotZero(t, l.State.Load()&Starving)
	})
}
