package wait

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

type permit struct {
	gate Gate
	held bool
}

func (p *permit) Free() bool     { return !p.held }
func (p *permit) Overtake() bool { return p.Take() }
func (p *permit) Settle() Batch  { return p.gate.Serve(p) }

func (p *permit) Take() bool {
	was := p.held
	p.held = true
	return !was
}

// The waiter has no goroutine, as if it had been woken and never got a processor.
func TestWokenHeadThatNeverRunsIsStillServed(t *testing.T) {
	for _, hold := range []time.Duration{time.Microsecond, 100 * time.Microsecond} {
		synctest.Test(t, func(t *testing.T) {
			p, w, began := &permit{held: true}, New(context.Background()), time.Now()
			p.gate.join(w, Overtaking)
			p.Settle()
			for overtook := true; overtook; overtook = p.gate.Try(p) {
				require.Less(t, time.Since(began), 2*patience)
				time.Sleep(hold)
				p.held = false
				p.gate.Released(p)
			}
			require.GreaterOrEqual(t, time.Since(began), patience)
			require.Equal(t, served, w.fate)
		})
	}
}

// jams makes n handovers, gap apart, and counts those that should stand aside.
func jams(c *Convoy, n int, gap time.Duration) (count int) {
	for range n {
		c.Joined(Spinner{})
		time.Sleep(gap)
		if c.Jammed() {
			count++
		}
	}
	return count
}

func TestConvoyYieldsOnlyWhileThatMayHelp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		require.Zero(t, jams(&c, 1000, 100*time.Microsecond), "a queue that moves at the holders' pace")
		require.Zero(t, jams(&c, 1000, 0), "a clock that stands still")
		require.NotZero(t, jams(&c, 2*jamScore, time.Microsecond), "a convoy")
		jams(&c, int((maxCredit+maxDebt)/time.Microsecond), time.Microsecond)
		require.True(t, c.Resting(), "a convoy that will not end")
		require.Zero(t, jams(&c, c.rest, 0))
		require.False(t, c.Resting())
	})
}

func TestRestEarnsNoCredit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		for range 2 {
			jams(&c, int(2*maxDebt/time.Microsecond), time.Microsecond)
			require.True(t, c.Resting())
			time.Sleep(time.Second)
			jams(&c, c.rest, 0)
		}
	})
}

func TestBurstOfReleasesNeverYields(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		for range 100 {
			c.Joined(Spinner{})
		}
		for range 100 {
			time.Sleep(time.Nanosecond)
			require.False(t, c.Jammed())
		}
	})
}

func TestStalledDrainStopsTheYielding(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Convoy
		require.NotZero(t, jams(&c, 2*jamScore, time.Microsecond))
		time.Sleep(stall)
		require.False(t, c.Jammed())
	})
}
