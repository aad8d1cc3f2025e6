package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// spinFor offers h a contended call every microsecond for d. It returns how many of them spin,
// and for how long in all if they fail.
func spinFor(h *history, d time.Duration, fail bool) (spins int, wasted time.Duration) {
	for began := time.Now(); time.Since(began) < d; time.Sleep(time.Microsecond) {
		if limit := h.begin(cpu.Now()); limit > 0 {
			if spins++; fail {
				time.Sleep(limit)
				h.fail(cpu.Now())
				wasted += limit
			}
		}
	}
	return spins, wasted
}

// forget clears pauses that all locks share, now and when the test ends.
func forget(t *testing.T, pauses ...*period) {
	for _, p := range pauses {
		p.clear()
		t.Cleanup(p.clear)
	}
}

func TestSpinningFollowsWhetherItHasPaid(t *testing.T) {
	forget(t, &noSpins)
	synctest.Test(t, func(t *testing.T) {
		const d = 20 * time.Millisecond
		var h history
		require.Equal(t, spinLimit/8, h.begin(cpu.Now()), "a lock with no history")
		spinFor(&h, 100*time.Microsecond, false)
		require.Equal(t, spinLimit, h.begin(cpu.Now()))
		h.fail(cpu.Now())
		require.Positive(t, h.begin(cpu.Now()), "one failure has stopped it")

		_, wasted := spinFor(&h, d, true)
		require.Positive(t, wasted)
		require.Less(t, wasted, d/100)
		spins, _ := spinFor(&h, d, false)
		require.Greater(t, spins, 18_000)
	})
}

func TestManyLocksWhoseHoldersBlockShareTheirTries(t *testing.T) {
	forget(t, &noSpins)
	synctest.Test(t, func(t *testing.T) {
		const d = 100 * time.Millisecond
		blocked := make([]history, 200)
		var recovered history // its holders blocked once, and no longer do
		for range -minScore {
			recovered.fail(cpu.Now())
			for i := range blocked {
				blocked[i].fail(cpu.Now())
			}
		}
		var wasted time.Duration
		for i, began := 0, time.Now(); time.Since(began) < d; i++ {
			_, w := spinFor(&blocked[i%len(blocked)], time.Microsecond, true)
			wasted += w
			if i%7 == 0 {
				spinFor(&recovered, 2*time.Microsecond, false)
			}
		}
		require.Positive(t, wasted)
		require.Less(t, wasted, d/50)
		require.False(t, recovered.holdersBlock())
	})
}

func TestALockWhoseSpinsPayIgnoresTheFailuresOfOthers(t *testing.T) {
	forget(t, &noSpins)
	var blocked, paying history
	const now = time.Millisecond
	blocked.fail(now)
	require.Zero(t, blocked.begin(now))
	require.Positive(t, paying.begin(now))
}
