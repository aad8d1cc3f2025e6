package policy

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// run makes n handoffs, gap apart, each after somebody has joined the queue.
func run(c *Convoy, n int, gap time.Duration) *Convoy {
	for range n {
		c.Joined()
		time.Sleep(gap)
		c.HandedOff(1, 1)
	}
	return c
}

// yields counts those of a releaser, if the queue drains after so many.
func yields(c *Convoy, drainsAfter int) (n int) {
	c.YieldWhile(func() bool { n++; return n < drainsAfter })
	return n
}

func TestOnlyAQuickQueueIsAConvoy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		require.Zero(t, yields(run(new(Convoy), 1000, 2*quickHandoff), 3), "a queue that moves at the holders' pace")
		require.Zero(t, yields(run(new(Convoy), 1000, 0), 3), "a clock that stands still")
		c := run(new(Convoy), 2*convoyRun, time.Microsecond)
		require.Equal(t, 3, yields(c, 3))
		require.Zero(t, yields(run(c, convoyRun, time.Millisecond), 3), "it has become slow")
	})
}

// As when the holder has yielded, and so is in the global queue, which gets one turn in 61.
func TestYieldsThatDrainTheQueueOnlySlowlyStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const handoffs = 10_000
		for each, goOn := range map[int]bool{yieldsPerHandoff: true, 61: false} {
			c, total := run(new(Convoy), 2*convoyRun, time.Microsecond), 0
			for range handoffs {
				total += yields(run(c, 1, time.Microsecond), each)
			}
			require.Equal(t, goOn, total == each*handoffs)
			require.Equal(t, goOn, total > handoffs)
		}
	})
}

func TestAVeryLongQueueGetsNoYields(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := run(new(Convoy), 2*convoyRun, time.Microsecond)
		c.HandedOff(1, longestConvoy)
		require.Equal(t, 3, yields(c, 3))
		for range 4 * convoyRun {
			c.Joined()
			time.Sleep(time.Microsecond)
			c.HandedOff(1, longestConvoy+1)
			require.Zero(t, yields(c, 3))
		}
		require.Equal(t, 3, yields(run(c, 2*convoyRun, time.Microsecond), 3), "it has become short again")
	})
}

func TestOneReleaseStopsAfterASlowYield(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := 0
		run(new(Convoy), 2*convoyRun, time.Microsecond).YieldWhile(func() bool {
			n++
			time.Sleep(10 * time.Millisecond)
			return true
		})
		require.Equal(t, 1, n)
	})
}

func TestBurstOfReleasesIsNoConvoy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		c.Joined()
		for range 100 {
			time.Sleep(time.Nanosecond)
			c.HandedOff(1, 1)
		}
		require.Zero(t, yields(&c, 3))
	})
}

func TestConvoyThatWillNotEndCostsFewYields(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const handoffs = 100_000
		c, total := new(Convoy), 0
		for range handoffs {
			n := yields(run(c, 1, time.Microsecond), handoffs)
			require.LessOrEqual(t, n, maxYields)
			total += n
		}
		require.Greater(t, total, 10*maxYields, "it has not tried again")
		require.Less(t, total, handoffs)
	})
}
