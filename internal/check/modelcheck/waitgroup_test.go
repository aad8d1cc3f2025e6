//go:build explore

package modelcheck_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/explore"
)

func groupOf(count int) *barrier.WaitGroup {
	g := new(barrier.WaitGroup)
	g.Add(count)
	return g
}

func TestWaitGroup(t *testing.T) {
	check(t, "cancel", complete, func(p *explore.Program) {
		g, ctx := groupOf(2), cancellable(p)
		race(p, g.Done, g.Done, func() { p.Assert(!ok(p, g.WaitContext(ctx)) || g.Count() == 0, "a spurious return") })
		p.Finally(func() { p.Assert(g.Waiting() == 0, "a waiter is left") })
	}, either...)

	check(t, "cancel-first", complete, func(p *explore.Program) {
		g := groupOf(1)
		ctx, cancel := p.Context("ctx")
		race(p, func() { ok(p, g.WaitContext(ctx)) }, func() { cancel(); g.Done() })
	}, cancelled)

	check(t, "brief-zero", complete, func(p *explore.Program) {
		g := groupOf(1)
		p.Go("main", func() {
			queue(p, g.Wait)
			p.Go("D", g.Done)
			for g.Count() != 0 {
			}
			g.Add(1)
		})
	})

	// The first Done may reach the queue when a waiter of the next round is in it.
	check(t, "reuse", three, func(p *explore.Program) {
		g, finished := groupOf(1), explore.NewVar(p, "finished", false)
		p.Go("main", func() {
			queue(p, g.Wait)
			p.Go("D", g.Done)
			g.Wait()
			g.Go(func() { finished.Store(true) })
			g.Wait()
			p.Assert(finished.Load(), "a spurious return")
		})
	})

	check(t, "surplus-Done", complete, func(p *explore.Program) {
		g := groupOf(0)
		race(p, g.Wait, func() {
			defer func() { p.Printf("%v", recover()) }()
			g.Done()
		})
	}, "barrier: negative WaitGroup counter")
}

// With the default steps, a user's program has the goroutines of Go searched like any other.
func TestExploreSeesAWaitGroup(t *testing.T) {
	r := explore.Test(t, func(p *explore.Program) {
		var g barrier.WaitGroup
		n := explore.NewVar(p, "n", 0)
		p.Go("parent", func() {
			for range 2 {
				g.Go(func() { n.Store(n.Load() + 1) })
			}
			g.Wait()
			p.Printf("%d", n.Load())
		})
	})
	require.True(t, r.Complete())
	require.ElementsMatch(t, []string{"1", "2"}, r.Outcomes)

	_, err := explore.Run(func(*explore.Program) { new(barrier.WaitGroup).Go(func() {}) })
	require.ErrorContains(t, err, "WaitGroup.Go was called from the program's function")
}
