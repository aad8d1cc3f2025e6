package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// manyHandoffs earn ten times what the bucket holds.
const manyHandoffs = 5120

func rule() ConvoyRule { return ConvoyRule{Quick: 4 * time.Microsecond, First: 128, Yields: 4} }

// handOff makes n handoffs, gap apart, each with queued waiters behind it and one who joins them.
// It counts those whose releaser should yield.
func handOff(c *Convoy, n, queued int, gap time.Duration) (yielders int) {
	for range n {
		c.Joined()
		time.Sleep(gap)
		if c.HandedOff(1, queued, rule()) {
			yielders++
		}
	}
	return yielders
}

// convoyOf returns a Convoy whose releasers have just begun to yield.
func convoyOf(t *testing.T, queued int) *Convoy {
	c := new(Convoy)
	require.Equal(t, 1, handOff(c, 2*runLength, queued, time.Microsecond))
	return c
}

// yieldInVain counts the yields of a releaser behind a queue that stays. Each takes the time each.
func yieldInVain(c *Convoy, each time.Duration) (yields int) {
	c.YieldWhile(func() bool {
		yields++
		time.Sleep(each)
		return true
	})
	return yields
}

// pauseOf returns how long a convoy goes on before its releasers yield again.
func pauseOf(c *Convoy) time.Duration {
	began := time.Now()
	for handOff(c, 1, 8, time.Microsecond) == 0 {
	}
	return time.Since(began)
}

func TestOnlyAQuickQueueIsAConvoy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		require.Zero(t, handOff(new(Convoy), 1000, 8, 100*time.Microsecond), "a queue that moves at the holders' pace")
		require.Zero(t, handOff(new(Convoy), 1000, 8, 0), "a clock that stands still")
		require.True(t, convoyOf(t, 8).Yielding())
	})
}

func TestBurstOfReleasesNeverYields(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		for range 100 {
			c.Joined()
		}
		for left := 100; left > 0; left-- {
			time.Sleep(time.Nanosecond)
			require.False(t, c.HandedOff(1, left, rule()))
		}
	})
}

func TestYieldsGoOnWhileTheyDrainTheQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := convoyOf(t, 8)
		for range manyHandoffs {
			require.Equal(t, 1, handOff(c, 1, 8, time.Microsecond))
			c.YieldWhile(func() bool { return false })
		}
	})
}

func TestConvoyThatWillNotEndCostsFewYields(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const handoffs = 100_000
		var c Convoy
		yields := 0
		for range handoffs {
			if handOff(&c, 1, 8, time.Microsecond) > 0 {
				yields += yieldInVain(&c, 0)
			}
		}
		require.Positive(t, yields)
		require.Less(t, yields, handoffs/50)
	})
}

func TestYieldersStopWhenNoHandoffComes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := convoyOf(t, 8)
		require.InDelta(t, rule().First, yieldInVain(c, 0), 10)
		require.False(t, c.Yielding())
		require.Zero(t, yieldInVain(c, 0))
	})
}

func TestOneReleaseYieldsWithinBounds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		require.Equal(t, maxYields, yieldInVain(convoyOf(t, 1000), 0))
		require.Equal(t, 10, yieldInVain(convoyOf(t, 1000), maxYieldTime/8))
	})
}

func TestBucketHoldsOnlySoMuch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := convoyOf(t, 8)
		handOff(c, manyHandoffs, 8, time.Microsecond)
		yields := 0
		for c.Yielding() {
			yields += yieldInVain(c, 0)
		}
		require.InDelta(t, rule().First*bucketSize, yields, 1)
	})
}

func TestPauseDoublesOnlyAfterFailuresInARow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const run = float64(runLength * time.Microsecond) // the yields start again at the end of one
		c := convoyOf(t, 8)
		for pause := minConvoyPause; pause < 4*maxConvoyPause; pause *= 2 {
			yieldInVain(c, 0)
			require.InDelta(t, min(pause, maxConvoyPause), pauseOf(c), run)
		}
		time.Sleep(time.Second)
		yieldInVain(c, 0)
		require.InDelta(t, minConvoyPause, pauseOf(c), run)

		c.GiveUp()
		require.InDelta(t, 2*minConvoyPause, pauseOf(c), run)
	})
}

func TestTokensDoNotOutliveTheirConvoy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		require.Zero(t, handOff(convoyOf(t, 8), 1, 8, time.Second))

		c := convoyOf(t, 8)
		handOff(c, manyHandoffs, 8, time.Microsecond)
		require.Less(t, handOff(c, 1000, 8, 2*time.Millisecond), 60, "the queue has become slow")
		require.False(t, c.Yielding())
	})
}

// The yielder may hold another lock, at which everybody else then waits.
func TestSlowYieldToALoneWaiterPausesForLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const slow = 5*Patience + time.Microsecond
		c := convoyOf(t, 0)
		require.Equal(t, 1, yieldInVain(c, slow))
		require.GreaterOrEqual(t, pauseOf(c), slowYieldCost*slow)

		c = convoyOf(t, 0)
		handOff(c, 1, 1, time.Microsecond)
		yieldInVain(c, slow)
		require.True(t, c.Yielding(), "with more waiters, they may be what keeps the processors busy")
	})
}
