//go:build explore

package explore_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// rivals has two goroutines take a lock for ever.
func rivals(take func(p *explore.Program, held *explore.Var[bool])) func(*explore.Program) {
	return func(p *explore.Program) {
		held := explore.NewVar(p, "held", false)
		for _, name := range []string{"A", "B"} {
			p.Forever(name, func() {
				take(p, held)
				held.Store(false)
			})
		}
	}
}

// pollingSemaphore is the usual wait and signal from an exchange: lock, test, unlock, try again.
func pollingSemaphore(p *explore.Program) {
	held, count := explore.NewVar(p, "held", false), explore.NewVar(p, "count", 0)
	p.Go("waiter", func() {
		for {
			for held.Swap(true) {
			}
			if count.Load() > 0 {
				held.Store(false)
				return
			}
			held.Store(false)
		}
	})
	p.Go("signaller", func() {
		for held.Swap(true) {
		}
		count.Store(1)
		held.Store(false)
	})
}

func givingWay(p *explore.Program) {
	wants := []*explore.Var[bool]{explore.NewVar(p, "a", false), explore.NewVar(p, "b", false)}
	for i, name := range []string{"A", "B"} {
		p.Go(name, func() {
			wants[i].Store(true)
			for wants[1-i].Load() {
				wants[i].Store(false)
				wants[i].Store(true)
			}
			wants[i].Store(false)
		})
	}
}

func TestFairness(t *testing.T) {
	for name, c := range map[string]struct {
		program      func(*explore.Program)
		weak, strong explore.Kind
	}{
		"test and set": {rivals(func(_ *explore.Program, held *explore.Var[bool]) {
			for held.Swap(true) {
			}
		}), explore.Starvation, 0},
		"test, and test and set": {rivals(func(_ *explore.Program, held *explore.Var[bool]) {
			for held.Load() || held.Swap(true) {
			}
		}), explore.Starvation, 0},
		"a yield in the loop": {rivals(func(p *explore.Program, held *explore.Var[bool]) {
			for held.Swap(true) {
				p.Yield()
			}
		}), explore.Starvation, 0},
		"a semaphore that polls":  {pollingSemaphore, explore.Livelock, 0},
		"each gives way for ever": {givingWay, explore.Livelock, explore.Livelock},
		"two waits in a row": {func(p *explore.Program) {
			on := explore.NewVar(p, "on", false)
			p.Forever("switch", func() { on.Store(!on.Load()) })
			p.Go("watcher", func() {
				for !on.Load() {
				}
				for on.Load() {
				}
			})
		}, explore.Starvation, 0},
		"a wait that can never end": {func(p *explore.Program) {
			n := explore.NewVar(p, "n", 0)
			p.Forever("switch", func() { n.Store(1 - n.Load()) })
			p.Go("watcher", func() {
				for n.Load() != 2 {
				}
			})
		}, explore.Starvation, explore.Starvation},
	} {
		t.Run(name, func(t *testing.T) {
			for want, option := range map[*explore.Kind]explore.Option{&c.weak: {}, &c.strong: explore.StrongFairness(), new(explore.Kind): explore.SafetyOnly()} {
				result, err := explore.Run(c.program, option)
				require.NoError(t, err)
				if *want == 0 {
					require.True(t, result.Complete(), "%v", result)
					continue
				}
				require.NotNil(t, result.Failure, "%v", result)
				assert.Equal(t, *want, result.Failure.Kind)
				again, err := explore.Run(c.program, explore.Replay(result.Failure.Schedule), option)
				require.NoError(t, err)
				assert.Equal(t, result.Failure, again.Failure)
			}
		})
	}
}

func TestAProofSaysWhatItAssumed(t *testing.T) {
	assert.Contains(t, explore.Test(t, pollingSemaphore, explore.StrongFairness()).String(), "strong fairness was assumed")
	assert.Contains(t, explore.Test(t, pollingSemaphore, explore.SafetyOnly()).String(), "were not looked for")
}

func TestSafetyOnlyGoesOnPastADeadlock(t *testing.T) {
	program := func(p *explore.Program) {
		var mu mutex.Mutex
		asleep := explore.NewVar(p, "asleep", false)
		mu.Lock()
		p.Go("A", func() {
			asleep.Store(true)
			mu.Lock()
			p.Assert(false, "woken")
		})
		p.Maybe("B", func() {
			if asleep.Load() && mu.Waiting() == 1 {
				mu.Unlock()
			}
		})
	}
	result, err := explore.Run(program)
	require.NoError(t, err)
	require.Equal(t, explore.Deadlock, result.Failure.Kind)

	result, err = explore.Run(program, explore.SafetyOnly())
	require.NoError(t, err)
	require.Equal(t, explore.Assertion, result.Failure.Kind)
	again, err := explore.Run(program, explore.Replay(result.Failure.Schedule))
	require.NoError(t, err)
	assert.Equal(t, result.Failure, again.Failure)
}

// counters has far too many states to search.
func counters(p *explore.Program) {
	n := explore.NewVar(p, "n", 0)
	for _, name := range []string{"A", "B", "C", "D"} {
		p.Go(name, func() {
			for range 20 {
				n.Store(n.Load() + 1)
			}
		})
	}
}

func TestBoundsOfASearch(t *testing.T) {
	for want, options := range map[string][]explore.Option{
		"MaxStates":  {explore.MaxStates(1000)},
		"MaxTime":    {explore.MaxTime(time.Nanosecond)},
		"at MaxTime": {explore.MaxTime(time.Nanosecond), explore.Random(1000, 1)},
	} {
		result, err := explore.Run(counters, options...)
		require.NoError(t, err)
		assert.Contains(t, result.Limit.String(), want)
		assert.Less(t, result.Schedules, 1000)
	}
	for _, options := range [][]explore.Option{
		{explore.MaxTime(0)},
		{explore.MaxStates(0)},
		{explore.StrongFairness(), explore.SafetyOnly()},
		{explore.StrongFairness(), explore.Random(1, 1)},
	} {
		_, err := explore.Run(counters, options...)
		assert.Error(t, err)
	}
}

func TestProgressIsReported(t *testing.T) {
	var schedules, states int
	result, err := explore.Run(counters, explore.MaxSchedules(100_000_000), explore.MaxTime(time.Second),
		explore.OnProgress(func(s, n int) { schedules, states = s, n }))
	require.NoError(t, err)
	assert.Equal(t, result.Schedules, schedules, "the last report comes when the second is over")
	assert.Positive(t, states)
}

func TestAPrimitiveWithNoNameIsSearchedButNotProved(t *testing.T) {
	visits := func(before func(guard *explore.Var[bool])) program {
		return func(p *explore.Program) {
			guard, s := explore.NewVar(p, "guard", false), semaphore.NewStrong(1)
			for _, name := range []string{"A", "B"} {
				p.Forever(name, func() { before(guard); s.Wait(); s.Signal() })
			}
		}
	}
	r, err := explore.Run(visits(func(*explore.Var[bool]) {}))
	require.NoError(t, err)
	require.Equal(t, explore.UnseenLimit, r.Limit, r)
	require.Regexp(t, `must Name every primitive that it uses, and the one at fairness_test.go:\d+ has no name`, r.String())

	fails(t, explore.Starvation, visits(func(guard *explore.Var[bool]) {
		for guard.Swap(true) {
		}
		guard.Store(false)
	}))
}
