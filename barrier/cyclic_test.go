package barrier_test

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

var errAction = errors.New("action failed")

// await is Await as a Call, which checks the arrival that goes with an error.
func await(t *testing.T, b *barrier.Cyclic) func(context.Context) error {
	return func(ctx context.Context) error {
		arrival, err := b.Await(ctx)
		assert.Equal(t, err != nil, arrival == -1)
		return err
	}
}

func broken(t *testing.T, cause error, calls ...*Call) {
	t.Helper()
	for _, c := range calls {
		require.True(t, c.Done())
		require.ErrorIs(t, c.Err(), barrier.ErrBroken)
		require.ErrorIs(t, c.Err(), cause)
	}
}

// staysBrokenUntilReset needs a barrier whose action, if any, now succeeds.
func staysBrokenUntilReset(t *testing.T, b *barrier.Cyclic, cause error) {
	t.Helper()
	require.True(t, b.Broken())
	require.Zero(t, b.Waiting())
	require.Equal(t, context.Canceled, await(t, b)(Dead()))
	broken(t, cause, Start(await(t, b)))
	b.Reset()
	require.False(t, b.Broken())
	Each(b.Parties(), func(int) { assert.NoError(t, await(t, b)(t.Context())) })
}

func TestRoundsNeverMix(t *testing.T) {
	for parties, rounds := range map[int]int{1: 100, 2: Scale(20_000), 8: Scale(100_000)} {
		actions, seen := 0, make([]int, parties)
		b := barrier.NewCyclic(parties, func() error { actions++; return nil })
		Each(parties, func(id int) {
			ctx := []context.Context{context.Background(), t.Context()}[id%2]
			for round := range rounds {
				arrival, err := b.Await(ctx)
				// The plain accesses also show -race that the edges are there.
				if err != nil || actions != round+1 || seen[arrival] != round {
					t.Errorf("round %d: %v, %d actions, arrival %d", round, err, actions, arrival)
					return
				}
				seen[arrival]++
			}
		})
		require.Equal(t, rounds, actions)
	}
}

func TestArrivalsCountFromZero(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := barrier.NewCyclic(3, nil)
		for want := range 6 {
			require.Equal(t, want%3, b.Waiting())
			Start(Plain(func() {
				arrival, err := b.Await(context.Background())
				assert.NoError(t, err)
				assert.Equal(t, want%3, arrival)
			}))
		}
	})
}

func TestCancellationBreaks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := barrier.NewCyclic(4, nil)
		first, second, third := Start(await(t, b)), Start(await(t, b)), Start(await(t, b))
		second.Cancel()
		Returned(t, context.Canceled, second)
		broken(t, context.Canceled, first, third)
		require.EqualError(t, first.Err(), "barrier: broken: context canceled")
		staysBrokenUntilReset(t, b, context.Canceled)
	})
}

func TestDeadContextBreaks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := barrier.NewCyclic(2, nil)
		other := Start(await(t, b))
		expired, cancel := context.WithTimeout(t.Context(), 0)
		defer cancel()
		require.Equal(t, context.DeadlineExceeded, await(t, b)(expired))
		broken(t, context.DeadlineExceeded, other)
		staysBrokenUntilReset(t, b, context.DeadlineExceeded)
	})
}

func TestEachPartyOfASharedContextGetsItsError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := barrier.NewCyclic(5, nil)
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		Each(4, func(int) { assert.Equal(t, context.DeadlineExceeded, await(t, b)(ctx)) })
	})
}

func TestCancellationBeforeTheLastArrivalAlwaysBreaks(t *testing.T) {
	for parties := 2; parties <= 3; parties++ {
		b := barrier.NewCyclic(parties, nil)
		for round := range Scale(1000) {
			calls := make([]*Call, parties-1)
			for i := range calls {
				calls[i] = Go(await(t, b))
				Until(func() bool { return b.Waiting() == i+1 })
			}
			calls[round%len(calls)].Cancel()
			require.ErrorIs(t, await(t, b)(t.Context()), barrier.ErrBroken)
			for _, c := range calls {
				require.ErrorIs(t, c.Err(), context.Canceled)
			}
			b.Reset()
		}
	}
}

func TestCancellationMeetsTheLastArrival(t *testing.T) {
	b := barrier.NewCyclic(2, func() error { runtime.Gosched(); return nil })
	for round := range Scale(3000) {
		first := Go(await(t, b))
		Until(func() bool { return b.Waiting() == 1 })
		var last error
		Race(round, first.Cancel, func() { last = await(t, b)(t.Context()) })
		require.Equal(t, last == nil, first.Err() == nil, "a round passes for all or for none")
		require.Equal(t, last != nil, b.Broken())
		b.Reset()
	}
}

func TestEveryWayForAnActionToFail(t *testing.T) {
	for name, fail := range map[string]func() error{
		"error":  func() error { return errAction },
		"panic":  func() error { panic(errAction) },
		"goexit": func() error { runtime.Goexit(); return nil },
	} {
		t.Run(name, Bubble(func(t *testing.T) {
			action := fail
			b := barrier.NewCyclic(2, func() error { return action() })
			other := Start(await(t, b))
			var got any = "did not return"
			Each(1, func(int) {
				if value := Recovered(func() { got = await(t, b)(t.Context()) }); value != nil {
					got = value
				}
			})
			cause := errAction
			if name == "goexit" {
				require.Equal(t, "did not return", got)
				require.EqualError(t, other.Err(), "barrier: broken: the action ended its goroutine")
				cause = barrier.ErrBroken
			} else {
				require.Equal(t, errAction, got)
			}
			broken(t, cause, other)
			action = func() error { return nil }
			staysBrokenUntilReset(t, b, cause)
		}))
	}
}

// gated returns a barrier of two whose actions end with what is sent, and five
// calls: a round that acts, a round that has filled, and one party of a third.
func gated(t *testing.T) (*barrier.Cyclic, chan<- error, []*Call) {
	results := make(chan error)
	var running atomic.Int32
	b := barrier.NewCyclic(2, func() error {
		assert.EqualValues(t, 1, running.Add(1), "actions overlap")
		defer running.Add(-1)
		return <-results
	})
	var calls []*Call
	for range 5 {
		calls = append(calls, Start(await(t, b)))
	}
	Blocked(t, calls...)
	require.Equal(t, 4, b.Waiting())
	return b, results, calls
}

func TestSurplusPartiesJoinLaterRounds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, results, calls := gated(t)
		calls = append(calls, Start(await(t, b)))
		for _, c := range calls {
			c.Cancel() // every round has filled, so this is too late
		}
		for ; len(calls) > 0; calls = calls[2:] {
			Blocked(t, calls...)
			results <- nil
			Returned(t, nil, calls[:2]...)
		}
		require.False(t, b.Broken())
	})
}

func TestFailedActionFailsTheRoundsBehindIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, results, calls := gated(t)
		calls[0].Cancel()
		results <- errAction
		Returned(t, errAction, calls[1])
		broken(t, errAction, calls[0], calls[2], calls[3], calls[4])
		close(results)
		staysBrokenUntilReset(t, b, errAction)
	})
}

func TestFilledRoundsSurviveAResetAndABreak(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, results, calls := gated(t)
		b.Reset()
		Returned(t, barrier.ErrBroken, calls[4])
		require.False(t, b.Broken())
		require.Equal(t, context.Canceled, await(t, b)(Dead()))
		close(results)
		Returned(t, nil, calls[:4]...)
		staysBrokenUntilReset(t, b, context.Canceled)
	})
}

func TestResetFromTheAction(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var b *barrier.Cyclic
		var early *Call
		b = barrier.NewCyclic(2, func() error {
			early = Start(await(t, b))
			b.Reset()
			return nil
		})
		first := Start(await(t, b))
		require.NoError(t, await(t, b)(t.Context()))
		Returned(t, nil, first)
		Returned(t, barrier.ErrBroken, early)
	})
}

// However rounds are cut short, each action stands for exactly one full round.
func TestStormOfSurplusPartiesAndResets(t *testing.T) {
	var actions, passed, left atomic.Int64
	b := barrier.NewCyclic(2, func() error { actions.Add(1); runtime.Gosched(); return nil })
	left.Store(7)
	Each(8, func(id int) {
		for id == 7 && left.Load() > 0 {
			b.Reset()
			for range 20 {
				runtime.Gosched()
			}
		}
		for round := 0; id < 7 && round < Scale(1000); round++ {
			ctx, cancel := context.WithCancel(t.Context())
			if round%50 == id {
				go cancel()
			}
			if await(t, b)(ctx) == nil {
				passed.Add(1)
			}
			cancel()
		}
		left.Add(-1)
	})
	require.Equal(t, 2*actions.Load(), passed.Load())
}

func TestCyclicCrossesBubbles(t *testing.T) {
	b := barrier.NewCyclic(3, func() error { return nil })
	meet := func(t *testing.T, late time.Duration) {
		Each(3, func(id int) {
			time.Sleep(time.Duration(id) * late)
			assert.NoError(t, await(t, b)([]context.Context{context.Background(), t.Context()}[id%2]))
		})
	}
	for range 2 {
		meet(t, 0)
		synctest.Test(t, func(t *testing.T) { meet(t, time.Hour) })
	}
	meet(t, 0)
}

func TestBreakOutlivesItsBubble(t *testing.T) {
	for round := range 20 {
		b := barrier.NewCyclic(2, nil)
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			go func() { _, _ = b.Await(ctx) }()
			synctest.Wait()
			if cancel(); round%2 == 0 { // the last arrival races to notice first
				_, _ = b.Await(context.Background())
			}
		})
		_, err := b.Await(context.Background())
		require.ErrorIs(t, err, barrier.ErrBroken)
		require.ErrorIs(t, err, context.Canceled)
	}
}

func TestCyclicAllocations(t *testing.T) {
	if b := barrier.NewCyclic(2, nil); CountsAllocations {
		arrive := func(ctx context.Context) error { _, err := b.Await(ctx); return err }
		WaitAllocations(t, arrive, func() { _ = arrive(context.Background()) }, b.Waiting)
	}
}

func TestCyclicMisuse(t *testing.T) {
	const message = "barrier: a Cyclic needs at least one party"
	require.PanicsWithValue(t, message, func() { barrier.NewCyclic(0, nil) })
	require.PanicsWithValue(t, message, func() { barrier.NewCyclic(-1, nil) })
	require.PanicsWithValue(t, message, func() { _, _ = new(barrier.Cyclic).Await(Dead()) })
	require.PanicsWithValue(t, message, new(barrier.Cyclic).Reset)
}
