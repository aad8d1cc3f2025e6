package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

const quick = 4 * time.Microsecond

// yields makes n handoffs, gap apart, in a queue that never drains, and counts those
// whose releaser should yield.
func yields(c *Convoy, n int, gap time.Duration) (count int) {
	for range n {
		c.Joined()
		time.Sleep(gap)
		if c.HandedOff(8, quick) {
			count++
		}
	}
	return count
}

func TestConvoyYieldsOnlyWhileThatMayHelp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		require.Zero(t, yields(new(Convoy), 1000, 100*time.Microsecond), "a queue that moves at the holders' pace")
		require.Zero(t, yields(new(Convoy), 1000, 0), "a clock that stands still")

		var c Convoy
		require.Positive(t, yields(&c, 2*runLength, time.Microsecond), "a convoy")
		require.Less(t, yields(&c, 100_000, time.Microsecond), 2000, "a convoy that will not end")
	})
}

func TestConvoyThatHasDrainedIsTriedAgainAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		for range 10 {
			require.Positive(t, yields(&c, 2*runLength, time.Microsecond))
			time.Sleep(time.Microsecond)
			require.True(t, c.HandedOff(0, quick))
			time.Sleep(time.Millisecond)
			require.Zero(t, yields(&c, 1, time.Microsecond))
		}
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
			require.False(t, c.HandedOff(left, quick))
		}
	})
}

func TestConvoyGivesUpWhenYieldingSlowsTheHandoffs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		const queued = 1000
		for !c.HandedOff(queued, quick) {
			c.Joined()
			time.Sleep(time.Microsecond)
		}
		tries := 0
		for ; c.Yielding(); tries++ {
			time.Sleep(10 * time.Microsecond)
			c.HandedOff(queued, quick)
		}
		require.Less(t, tries, queued/4)
	})
}

func TestYieldersStopWhenNoHandoffComes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		require.Positive(t, yields(&c, 2*runLength, time.Microsecond))
		looks := 0
		c.YieldWhile(func() bool {
			looks++
			time.Sleep(10 * time.Microsecond)
			return true
		})
		require.Positive(t, looks)
		require.Less(t, looks, maxYields/4)
	})
}

// startAlone starts a try with a handoff to the only waiter.
func startAlone(t *testing.T, c *Convoy) {
	for range runLength + 2 {
		c.Joined()
		time.Sleep(time.Microsecond)
		c.HandedOff(0, quick)
	}
	require.True(t, c.Yielding())
}

// A releaser that yields may be the very goroutine that must release next.
func TestTryThatKeptAWaiterWaitingHasFailed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		startAlone(t, &c)
		time.Sleep(100 * time.Microsecond)
		require.Zero(t, yields(&c, 1, 500*time.Microsecond))
		require.Zero(t, yields(&c, 10*runLength, time.Microsecond))
	})
}

// Or it holds another lock, and this one is quiet because everybody waits there.
func TestSlowFirstYieldIsNoSuccess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const slice = 10 * time.Millisecond
		var c Convoy
		startAlone(t, &c)
		time.Sleep(slice)
		c.firstYield.Store(int64(slice)) // a yield takes no time in a bubble
		require.Zero(t, yields(&c, int(10*slice/time.Microsecond), time.Microsecond))
	})
}
