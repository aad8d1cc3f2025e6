package barrier_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/barrier"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

// A group is all that sync.WaitGroup exports.
type group interface {
	Add(delta int)
	Done()
	Go(f func())
	Wait()
}

// documented has what package sync says of its WaitGroup. The plain variables let the race
// detector check each happens-before edge.
var documented = map[string]func(*testing.T, group){
	"the zero value does not block": func(t *testing.T, g group) {
		Returned(t, nil, Start(Plain(g.Wait)))
	},
	"zero releases every waiter": func(t *testing.T, g group) {
		g.Add(3)
		calls := []*Call{Start(Plain(g.Wait)), Start(Plain(g.Wait)), Start(Plain(g.Wait))}
		g.Done()
		g.Add(0)
		Blocked(t, calls...)
		g.Add(-2)
		Returned(t, nil, calls...)
	},
	"a negative count panics": func(t *testing.T, g group) {
		require.Regexp(t, "^[a-z]+: negative WaitGroup counter$", Recovered(g.Done))
	},
	"Add may come during a wait": func(t *testing.T, g group) {
		g.Add(1)
		c := Start(Plain(g.Wait))
		g.Add(1)
		g.Done()
		Blocked(t, c)
		g.Done()
		Returned(t, nil, c)
	},
	"Done happens before Wait returns": func(t *testing.T, g group) {
		for range 100 {
			var done [4]bool
			g.Add(len(done))
			for i := range done {
				go func() { done[i] = true; g.Done() }()
			}
			g.Wait()
			require.NotContains(t, done, false)
		}
	},
	"Go runs f on a new goroutine, until it returns": func(t *testing.T, g group) {
		start, done := time.Now(), false
		g.Go(func() { time.Sleep(time.Second); done = true })
		require.Zero(t, time.Since(start))
		g.Wait()
		require.True(t, done)
	},
	"a task may call Go": func(t *testing.T, g group) {
		done := false
		g.Go(func() {
			time.Sleep(time.Second)
			g.Go(func() { time.Sleep(time.Second); done = true })
		})
		g.Wait()
		require.True(t, done)
	},
	"Goexit ends a task": func(t *testing.T, g group) {
		g.Go(runtime.Goexit)
		Returned(t, nil, Start(Plain(g.Wait)))
	},
	"it can be reused": func(t *testing.T, g group) {
		for range 3 {
			g.Add(1)
			c := Start(Plain(g.Wait))
			Blocked(t, c)
			g.Done()
			Returned(t, nil, c)
		}
	},
}

// sync.WaitGroup runs each test too, to show that the test is fair.
func TestWaitGroupDoesWhatSyncDocuments(t *testing.T) {
	for name, test := range documented {
		t.Run(name+"/sync", Bubble(func(t *testing.T) { test(t, new(sync.WaitGroup)) }))
		t.Run(name+"/ours", Bubble(func(t *testing.T) { test(t, Behind[barrier.WaitGroup]()) }))
	}
}

func TestWaitGroupModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			var g barrier.WaitGroup
			var count int
			var calls []*Call
			defer func() { g.Add(-count) }()
			t.Repeat(map[string]func(*rapid.T){
				"add": func(t *rapid.T) {
					if delta := rapid.IntRange(-3, 2).Draw(t, "delta"); count+delta < 0 {
						require.Panics(t, func() { g.Add(delta) })
					} else {
						g.Add(delta)
						count += delta
					}
				},
				"wait": func(*rapid.T) { calls = append(calls, Start(g.WaitContext)) },
				"cancel": func(t *rapid.T) {
					if len(calls) > 0 {
						i := rapid.IntRange(0, len(calls)-1).Draw(t, "call")
						calls[i].Cancel()
						Returned(t, context.Canceled, calls[i])
						calls = slices.Delete(calls, i, i+1)
					}
				},
				"": func(t *rapid.T) {
					if count == 0 {
						Returned(t, nil, calls...)
						calls = nil
					}
					Blocked(t, calls...)
					require.Equal(t, [2]int{count, len(calls)}, [2]int{g.Count(), g.Waiting()})
				},
			})
		})
	})
}

func TestABriefZeroEndsOnlyTheWaitsBeforeIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var g barrier.WaitGroup
		g.Add(1)
		before := Start(g.WaitContext)
		for range Scale(1000) {
			var after *Call
			Race(0, g.Done, func() {
				Until(func() bool { return g.Count() == 0 })
				g.Add(1)
				after = Go(g.WaitContext)
			})
			Returned(t, nil, before)
			Blocked(t, after)
			before = after
		}
		g.Done()
		Returned(t, nil, before)
	})
}

func TestAddRacesWithWait(t *testing.T) {
	var g barrier.WaitGroup
	Each(8, func(id int) {
		for range Scale(2000) {
			var done atomic.Bool
			g.Go(func() { done.Store(true) })
			if id%2 == 0 {
				g.Wait()
			} else {
				assert.NoError(t, g.WaitContext(t.Context()))
			}
			assert.True(t, done.Load())
		}
	})
	require.Zero(t, g.Count()+g.Waiting())
}

func TestWaitGroupCancellation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var g barrier.WaitGroup
		require.Equal(t, context.Canceled, g.WaitContext(Dead()), "at zero")
		require.Equal(t, context.Canceled, g.WaitContext(Ended()), "at zero")
		for round := range Scale(1000) {
			g.Add(1)
			c := Go(g.WaitContext)
			if round%2 == 0 {
				Blocked(t, c)
			}
			c.Cancel()
			g.Done()
			Returned(t, context.Canceled, c)

			g.Add(1)
			racer, other := Start(g.WaitContext), Start(g.WaitContext)
			Race(round, racer.Cancel, g.Done)
			require.Contains(t, []error{nil, context.Canceled}, racer.Err())
			Returned(t, nil, other)
			require.Zero(t, g.Waiting())
		}

		g.Add(1)
		RecycledContext(t, g.WaitContext, nil)
		live := Start(g.WaitContext)
		NoGhosts(t, g.WaitContext, g.Waiting)
		g.Done()
		Returned(t, nil, live)
	})
}

func TestWaitGroupMisuseChangesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const negative, overflow = "barrier: negative WaitGroup counter", "barrier: WaitGroup counter overflow"
		var g barrier.WaitGroup
		var missing context.Context
		g.Add(2)
		c := Start(g.WaitContext)
		for _, delta := range []int{-3, math.MinInt32, math.MinInt} {
			require.Equal(t, negative, Recovered(func() { g.Add(delta) }))
		}
		for _, delta := range []int{math.MaxInt32 - 1, math.MaxInt/2 + math.MaxInt32/2, math.MaxInt} {
			require.Equal(t, overflow, Recovered(func() { g.Add(delta) }))
		}
		require.Equal(t, "barrier: nil function", Recovered(func() { g.Go(nil) }))
		require.Equal(t, "barrier: nil context", Recovered(func() { _ = g.WaitContext(missing) }))
		require.Equal(t, 2, g.Count())
		g.Add(math.MaxInt32 - 2)
		Blocked(t, c)
		g.Add(-math.MaxInt32)
		Returned(t, nil, c)
	})
}

func TestWaitGroupCrossesBubbles(t *testing.T) {
	var g barrier.WaitGroup
	use := func(t *testing.T) {
		g.Go(func() { Until(func() bool { return g.Waiting() == 1 }) })
		require.NoError(t, g.WaitContext(t.Context()))
	}
	for range 2 {
		use(t)
		g.Add(1) // sync forbids a count that is raised outside a bubble and lowered inside
		synctest.Test(t, func(t *testing.T) { g.Done(); use(t) })
	}
}

func TestWaitGroupAllocations(t *testing.T) {
	if !CountsAllocations {
		t.Skip("this build allocates on purpose")
	}
	var g barrier.WaitGroup
	require.Zero(t, testing.AllocsPerRun(100, func() { g.Add(1); g.Done(); g.Wait() }))
	WaitAllocations(t, func(ctx context.Context) error { g.Add(1); return g.WaitContext(ctx) }, g.Done, g.Waiting)
}

func ExampleWaitGroup() {
	var tasks barrier.WaitGroup
	stop := make(chan struct{})
	tasks.Go(func() { <-stop })

	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	fmt.Println(tasks.WaitContext(ctx), tasks.Count())

	close(stop)
	tasks.Wait()
	fmt.Println(tasks.Count())
	// Output:
	// context deadline exceeded 1
	// 0
}

func TestWaitGroupSurvivesAContextThatPanics(t *testing.T) {
	FaultyContext(t, func() Obstacle {
		g := new(barrier.WaitGroup)
		g.Add(1)
		return Obstacle{
			Call: g.WaitContext, Waiting: g.Waiting, Release: g.Done,
			Whole: func() bool { return g.Waiting() == 0 && g.WaitContext(t.Context()) == nil },
		}
	})
}
