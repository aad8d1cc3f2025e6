package monitor_test

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
)

func TestPredicatePanicsInItsOwnerInside(t *testing.T) {
	eachInBubble(t, func(t *testing.T, _ monitor.Discipline, m *monitor.Monitor, _ *monitor.Cond) {
		armed := false
		var value any
		m.Enter()
		owner := Start(Plain(func() {
			value = Recovered(func() {
				_ = m.Await(t.Context(), func() bool {
					if armed {
						panic(errTest)
					}
					return false
				})
			})
		}))
		other := Start(inside(m, func(ctx context.Context) error { return m.Await(ctx, func() bool { return armed }) }))
		m.Do(func() { armed = true })
		Returned(t, nil, owner)
		require.Equal(t, errTest, value)
		Blocked(t, other)
		m.Exit()
		Returned(t, nil, other)
	})
}

func atLeast(n int) func(*int) bool { return func(v *int) bool { return *v >= n } }

func set(n int) func(*int) { return func(v *int) { *v = n } }

func when(r *monitor.Region[int], ready func(*int) bool, body func(*int)) func(context.Context) error {
	return func(ctx context.Context) error { return r.When(ctx, ready, body) }
}

func TestRegionWakesOnlyWhoCanProceed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := monitor.NewRegion(1)
		high, first, second := Start(when(r, atLeast(9), set(0))), Start(when(r, atLeast(2), set(1))), Start(when(r, atLeast(2), set(9)))
		require.Equal(t, 3, r.Waiting())
		r.Do(set(2))
		Returned(t, nil, first)
		Blocked(t, high, second)
		r.Do(set(2))
		Returned(t, nil, second, high)
	})
}

func TestFailedWhenHasNotRunAndDoesNotWaitForTheHolder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := Behind[monitor.Region[int]]()
		never := func(*int) { t.Error("the body ran") }
		require.Equal(t, context.Canceled, r.When(Dead(), atLeast(0), never))
		waiting, skipped := Start(when(r, atLeast(1), never)), Start(when(r, atLeast(1), never))
		r.Do(func(v *int) {
			entering := Start(when(r, atLeast(0), never))
			require.Equal(t, 3, r.Waiting())
			waiting.Cancel()
			entering.Cancel()
			Returned(t, context.Canceled, waiting, entering)
			*v = 1
			skipped.Cancel()
		})
		Returned(t, context.Canceled, skipped)

		live := Start(when(r, atLeast(2), set(0)))
		NoGhosts(t, when(r, atLeast(2), never), r.Waiting)
		r.Do(set(2))
		Returned(t, nil, live)
	})
}

func TestWhenDoesNotReturnWhileItsPredicateRuns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r monitor.Region[int]
		var w *Call
		w = Start(when(&r, func(v *int) bool {
			if *v == 1 {
				w.Cancel()
				Blocked(t, w)
			}
			return *v == 1
		}, set(2)))
		r.Do(set(1))
		Returned(t, context.Canceled, w)
		r.Do(func(v *int) { require.Equal(t, 1, *v) })
	})
}

func TestRegionSurvivesItsFunctions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r monitor.Region[int]
		ctx := t.Context()
		fails := func(*int) { panic(errTest) }
		failsAtOne := func(v *int) bool {
			if *v == 1 {
				panic(errTest)
			}
			return false
		}
		later := Start(Plain(func() { assert.PanicsWithValue(t, errTest, func() { _ = r.When(ctx, failsAtOne, set(7)) }) }))
		r.Do(set(1))
		Returned(t, nil, later)
		require.PanicsWithValue(t, errTest, func() { _ = r.When(ctx, failsAtOne, set(7)) })
		require.PanicsWithValue(t, errTest, func() { _ = r.When(ctx, atLeast(0), fails) })
		require.PanicsWithValue(t, errTest, func() { r.Do(fails) })
		Each(1, func(int) { _ = r.When(ctx, atLeast(0), func(*int) { runtime.Goexit() }) })
		require.PanicsWithValue(t, "monitor: nil function", func() { r.Do(nil) })
		require.PanicsWithValue(t, "monitor: nil function", func() { _ = r.When(ctx, nil, fails) })
		r.Do(func(v *int) { require.Equal(t, 1, *v) })
	})
}

func TestRegionRingWithCancellations(t *testing.T) {
	const n = 8
	var r monitor.Region[int]
	rounds := Scale(1000)
	Each(n, func(id int) {
		for done, tries := 0, 0; done < rounds; tries++ {
			ctx, cancel := context.WithCancel(t.Context())
			// Not every time: waits that are cancelled at once would keep the processor
			// from the goroutine whose turn it is.
			if tries%3 != 0 {
				go cancel()
			}
			asked := 0 // plain, so that -race sees a predicate that outlives its call
			_ = r.When(ctx, func(v *int) bool { asked++; return *v%n == id }, func(v *int) { *v++; done++ })
			assert.GreaterOrEqual(t, asked, 0)
			cancel()
		}
	})
	r.Do(func(v *int) { require.Equal(t, n*rounds, *v) })
}

func TestRegionAllocations(t *testing.T) {
	if r, open := monitor.NewRegion(0), set(1); CountsAllocations {
		WaitAllocations(t, when(r, atLeast(1), set(0)), func() { r.Do(open) }, r.Waiting)
	}
}

// The race detector would report a leaver that still looked at the monitor.
func TestLastHolderMayRecycleTheMonitor(t *testing.T) {
	type job struct {
		m    monitor.Monitor
		done bool
	}
	for range 100 {
		j := new(job)
		j.m.Enter()
		finisher := Go(Plain(func() { j.m.Do(func() { j.done = true }) }))
		require.NoError(t, j.m.Await(t.Context(), func() bool { return j.done }))
		j.m.Exit()
		*j = job{}
		require.NoError(t, finisher.Err())
	}
}

func TestBacklogOfARegionIsLinear(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const waiters = 200
		var r monitor.Region[bool]
		var calls []*Call
		asked := 0
		for range waiters {
			calls = append(calls, Start(func(ctx context.Context) error {
				return r.When(ctx, func(open *bool) bool { asked++; return *open }, func(*bool) {})
			}))
		}
		r.Do(func(open *bool) { *open = true })
		Returned(t, nil, calls...)
		require.Equal(t, 2*waiters, asked)
	})
}

func TestCancelStormOfAwaitersIsLinear(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const waiters = 200
		var m monitor.Monitor
		var calls []*Call
		ctx, cancel := context.WithCancel(t.Context())
		asked := 0
		for range waiters {
			calls = append(calls, Start(func(context.Context) error {
				m.Enter()
				defer m.Exit()
				return m.Await(ctx, func() bool { asked++; return false })
			}))
		}
		m.Do(func() { asked = 0; cancel() })
		Returned(t, context.Canceled, calls...)
		require.Zero(t, asked)
	})
}
