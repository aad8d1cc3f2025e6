//go:build explore

package modelcheck_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

type flight = mutex.Flight[int, int]

// unlessAbandoned fails with an error that no caller may ever get.
func unlessAbandoned(ctx context.Context) (int, error) {
	if ctx.Err() != nil {
		return 0, errors.New("the function's context has ended")
	}
	return 1, nil
}

func fetch(ctx context.Context, p *explore.Program, g *flight) {
	value, err := g.Do(ctx, 0, unlessAbandoned)
	p.Assert(ok(p, err) == (value == 1), "the value %d comes with the error %v", value, err)
}

func TestFlight(t *testing.T) {
	check(t, "two-callers", three, func(p *explore.Program) {
		g, calls := new(flight), 0
		caller := func() {
			value, err := g.Do(background, 0, func(context.Context) (int, error) { calls++; return calls, nil })
			p.Assert(err == nil && value > 0, "no result")
		}
		race(p, caller, caller)
		p.Finally(func() { p.Printf("%d calls, %d waiting", calls, g.Waiting()) })
	}, "1 calls, 0 waiting", "2 calls, 0 waiting")

	check(t, "two-callers-of-a-slow-function", three, func(p *explore.Program) {
		g, calls := new(flight), 0
		caller := func() {
			_, _ = g.Do(background, 0, func(context.Context) (int, error) { calls++; p.Quiesce(); return 0, nil })
		}
		race(p, caller, caller)
		p.Finally(func() { p.Assert(calls == 1, "%d calls", calls) })
	})

	check(t, "cancel-meets-result", complete, func(p *explore.Program) {
		g, ctx := new(flight), cancellable(p)
		p.Go("A", func() { fetch(ctx, p, g) })
	}, either...)

	check(t, "cancel-first", complete, func(p *explore.Program) {
		g := new(flight)
		ctx, cancel := p.Context("ctx")
		p.Go("A", func() {
			_, err := g.Do(ctx, 0, func(context.Context) (int, error) { cancel(); return 1, nil })
			ok(p, err)
		})
	}, cancelled)

	check(t, "last-caller-leaves", complete, func(p *explore.Program) {
		g := new(flight)
		ctx, cancel := p.Context("ctx")
		p.Go("A", func() {
			_, err := g.Do(ctx, 0, func(ctx context.Context) (int, error) {
				cancel()
				var never mutex.Mutex
				never.Lock()
				return 0, never.LockContext(ctx)
			})
			ok(p, err)
		})
	}, cancelled)

	check(t, "newcomer-meets-cancel", three, func(p *explore.Program) {
		g, ctx := new(flight), cancellable(p)
		race(p, func() { _, _ = g.Do(ctx, 0, unlessAbandoned) }, func() { fetch(background, p, g) })
	}, served)

	check(t, "forget", three, func(p *explore.Program) {
		g, version := new(flight), explore.NewVar(p, "version", 0)
		read := func(context.Context) (int, error) { return version.Load(), nil }
		race(p, func() { _, _ = g.Do(background, 0, read) }, func() {
			version.Store(1)
			g.Forget(0)
			value, _ := g.Do(background, 0, read)
			p.Assert(value == 1, "a stale result")
		})
	})

	// A caller of the forgotten call leaves while its successor runs.
	check(t, "forgotten-call-ends", three, func(p *explore.Program) {
		g, calls := new(flight), 0
		var old, next mutex.Mutex
		old.Lock()
		next.Lock()
		caller := func(gate *mutex.Mutex) func() {
			return func() {
				_, _ = g.Do(background, 0, func(context.Context) (int, error) { calls++; gate.Lock(); gate.Unlock(); return 0, nil })
			}
		}
		p.Go("main", func() {
			queue(p, caller(&old), func() { g.Forget(0) }, caller(&next), old.Unlock, caller(&next), next.Unlock)
			p.Assert(calls == 2, "%d calls", calls)
		})
	})

	check(t, "panic", three, func(p *explore.Program) {
		g := new(flight)
		caller := func() {
			defer func() { p.Printf("%t ", recover() != nil) }()
			_, _ = g.Do(background, 0, func(context.Context) (int, error) { panic("no row") })
		}
		race(p, caller, caller)
	}, "true true ")
}

// With the default steps, a user's program has the function's goroutine searched like any other.
func TestExploreSeesAFlight(t *testing.T) {
	cache := func(forgets bool) program {
		return func(p *explore.Program) {
			g, row := new(flight), explore.NewVar(p, "row", 0)
			read := func(context.Context) (int, error) { return row.Load(), nil }
			race(p, func() { _, _ = g.Do(background, 0, read) }, func() {
				row.Store(1)
				if forgets {
					g.Forget(0)
				}
				value, _ := g.Do(background, 0, read)
				p.Assert(value == 1, "a stale result")
			})
		}
	}
	require.True(t, explore.Test(t, cache(true)).Complete())
	r, err := explore.Run(cache(false))
	require.NoError(t, err)
	require.NotNil(t, r.Failure)
	require.Contains(t, r.Failure.Message, "a stale result")

	_, err = explore.Run(func(*explore.Program) { _, _ = new(flight).Do(background, 0, unlessAbandoned) })
	require.ErrorContains(t, err, "Flight.Do was called from the program's function")
}
