package workload

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// In a bubble, time passes only in sleeps, so the right figures are known.

func sleep(d time.Duration) error {
	time.Sleep(d)
	return nil
}

func percentile(r Result, p float64) time.Duration {
	return time.Duration(r.Service.Latency.ValueAtPercentile(p))
}

// A queue with random arrivals and one server of fixed time s has a mean latency of s + s·load/(2·(1-load)).
func TestLatencyIsThatOfQueueingTheory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := Spec{Goroutines: 4, Holder: Sleeps, Inside: time.Millisecond}
		for load, mean := range map[float64]float64{0.1: 1.056e6, 0.5: 1.5e6} {
			r, err := serve(t.Context(), ChannelLock, s, Arrivals{Rate: 1000 * load, Length: 40 * time.Second}, sleep)
			require.NoError(t, err)
			require.InEpsilon(t, 40_000*load, r.Ops, 0.05)
			require.Equal(t, r.Ops, r.Service.Offered)
			require.InEpsilon(t, mean, r.Service.Latency.Mean(), 0.05)
		}
	})
}

func TestAStallCountsForEveryRequestThatWasDueInIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		arrivals, calls := Arrivals{Rate: 1000, Length: time.Second}, 0
		stall := func() {
			if calls++; calls == 500 {
				time.Sleep(100 * time.Millisecond)
			}
		}
		holder, err := serve(t.Context(), ChannelLock, Spec{Goroutines: 1, Sections: Sections{Write: stall}}, arrivals, sleep)
		require.NoError(t, err)
		calls = 0
		generator, err := serve(t.Context(), ChannelLock, Spec{Goroutines: 1}, arrivals, func(d time.Duration) error {
			stall()
			return sleep(d)
		})
		require.NoError(t, err)
		for _, r := range []Result{holder, generator} {
			require.Greater(t, percentile(r, 95), 30*time.Millisecond)
			require.Less(t, percentile(r, 80), time.Microsecond)
		}
	})
}

func TestAnOverloadedRunEndsAndCountsWhatItGaveUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := Spec{Goroutines: 2, Holder: Sleeps, Inside: 10 * time.Millisecond}
		r, err := serve(t.Context(), ChannelLock, s, Arrivals{Rate: 1e8, Length: time.Second}, sleep)
		require.NoError(t, err)
		require.InDelta(t, 200, r.Ops, 3)
		require.InEpsilon(t, 1e8, r.Service.Offered, 0.01)
		require.InEpsilon(t, 2*time.Second, r.Elapsed, 0.02)
		require.InEpsilon(t, 1450*time.Millisecond, percentile(r, 50), 0.05)
	})
}

func TestServingEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		began := time.Now()
		_, err := serve(ctx, ChannelLock, Spec{Goroutines: 2}, Arrivals{Rate: 1, Length: time.Minute}, sleep)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.Less(t, time.Since(began), 1100*time.Millisecond)
	})
}

func TestEveryLockServes(t *testing.T) {
	for _, f := range Families() {
		for _, m := range append(f.Members, Member{Lock: f.Control()}) {
			if s := (Spec{Goroutines: 2, Permits: 1, Keys: 3, Reads: 0.5, Inside: 5}); f.Serves() && m.Fits(s) {
				r, err := Serve(t.Context(), m.Lock, s, Arrivals{Rate: 20_000, Length: time.Millisecond})
				require.NoError(t, err, m.Name)
				require.Positive(t, r.Ops, m.Name)
				require.Positive(t, r.Service.Latency.TotalCount(), m.Name)
			}
		}
	}
}

func TestTheControlWaitsOnlyForWhatIsNotItsWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for family, want := range map[string]time.Duration{"lock": 3 * time.Millisecond, "snapshot": 0} {
			s := Spec{Goroutines: 2, Relay: true, Inside: time.Millisecond, Sections: Sections{Read: func() { time.Sleep(4 * time.Millisecond) }}}
			r, err := run(t.Context(), Family{Name: family}.Control(), s, method{quota: 5, timings: newTimings()})
			require.NoError(t, err)
			require.InDelta(t, want, r.Timings.Wait.Max(), float64(want)/50, family)
		}
	})
}
