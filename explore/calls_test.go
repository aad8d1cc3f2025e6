//go:build explore

package explore_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

func TestUsersPayOnlyForTheirOwnCalls(t *testing.T) {
	names, orders := []string{"A", "B", "C", "D"}, 24
	if testing.Short() {
		names, orders = names[:3], 6
	}
	r := explore.Test(t, func(p *explore.Program) {
		var mu mutex.Mutex
		slots, order := semaphore.NewWeighted(2), ""
		for _, name := range names {
			p.Go(name, func() {
				p.Assert(slots.Acquire(context.Background(), 1) == nil, "")
				mu.Lock()
				order += name
				mu.Unlock()
				slots.Release(1)
			})
		}
		p.Finally(func() { p.Printf("%s", order) })
	})
	require.True(t, r.Complete())
	require.Len(t, r.Outcomes, orders)
	require.Less(t, r.Schedules, 100_000)

	if *deep { // each print is a step more
		r = explore.Test(t, func(p *explore.Program) {
			var mu mutex.Mutex
			slots := semaphore.NewWeighted(3)
			for _, name := range names {
				p.Go(name, func() {
					_ = slots.Acquire(context.Background(), 1)
					mu.Lock()
					p.Printf("%s", name)
					mu.Unlock()
					slots.Release(1)
				})
			}
		})
		require.Len(t, r.Outcomes, orders)
	}

	r = explore.Test(t, func(p *explore.Program) {
		var mu mutex.Mutex
		for range 3 {
			p.Go("P", func() { mu.Lock(); mu.Unlock() })
		}
	})
	require.True(t, r.Complete())
	require.Less(t, r.Schedules, 1000)
}

// Calls in a row from one line are the hardest to tell apart.
func TestEachCallIsOneStep(t *testing.T) {
	background := context.Background()
	for name, calls := range map[string]func(p *explore.Program){
		"inlined": func(*explore.Program) {
			a, b := semaphore.NewStrong(2), semaphore.NewStrong(1)
			a.Wait()
			b.Wait()
			a.Wait()
		},
		"locks": func(*explore.Program) { var a, b, c mutex.Mutex; a.Lock(); b.Lock(); c.Lock() },
		"spin":  func(*explore.Program) { var a, b, c spinlock.Ticket; a.Lock(); b.Lock(); c.Lock() },
		"readers": func(*explore.Program) {
			l := new(rwlock.Sharded)
			for range 3 {
				l.RLock()
			}
		},
		"sends": func(*explore.Program) {
			box := mailbox.New[int](2)
			for range 3 {
				_ = box.TrySend(1)
			}
		},
		"keys": func(*explore.Program) {
			var k mutex.Keyed[int]
			for i := range 3 {
				k.TryLock(i / 2)
			}
		},
		"a call that ends early, and then one that starts late": func(p *explore.Program) {
			ctx, cancel := p.Context("ctx")
			box := mailbox.New[int](2)
			cancel()
			for _, ctx := range []context.Context{ctx, background} {
				_ = box.Send(ctx, 1)
			}
		},
		"a key": func(*explore.Program) { var k mutex.Keyed[int]; k.Lock(1); k.Lock(2); k.Lock(3) },
		"two loads on one line": func(*explore.Program) {
			s := semaphore.NewWeighted(2)
			s.TryAcquire(2)
			for range 2 {
				s.Release(1)
			}
		},
		"a reader who leaves by its slot": func(*explore.Program) { l := new(rwlock.Sharded); l.RLock(); l.RLock(); l.RUnlock() },
		"one method, compiled into two wrappers": func(*explore.Program) {
			type embeds struct {
				_ int
				mutex.Mutex
			}
			for _, l := range []sync.Locker{new(mutex.Mutex), new(embeds), new(mutex.Mutex)} {
				l.Lock()
			}
		},
		"deferred": func(*explore.Program) {
			s := new(semaphore.Counting)
			for range 3 {
				defer s.Signal()
			}
		},
	} {
		f := fails(t, explore.Assertion, func(p *explore.Program) {
			p.Go("A", func() { calls(p); p.Assert(false, "") })
		})
		require.Equal(t, "v3-sc-g0.g1x3", f.Schedule, "%s\n%v", name, f)
	}
}

func TestBothGrainsGiveTheSameOutcomes(t *testing.T) {
	background := context.Background()
	try := func(p *explore.Program, ok bool, undo func()) {
		if p.Printf("%t ", ok); ok {
			undo()
		}
	}
	for name, bodies := range map[string]func(p *explore.Program) []func(){
		"Mutex": func(p *explore.Program) []func() {
			var mu mutex.Mutex
			return []func(){func() { mu.Lock(); p.Printf("A "); mu.Unlock() }, func() { try(p, mu.TryLock(), mu.Unlock) }}
		},
		"cancelled Lock": func(p *explore.Program) []func() {
			var mu mutex.Mutex
			ctx, cancel := p.Context("ctx")
			return []func(){func() { mu.Lock(); cancel(); p.Printf("A "); mu.Unlock() }, func() { try(p, mu.LockContext(ctx) == nil, mu.Unlock) }}
		},
		"Weighted": func(p *explore.Program) []func() {
			s := semaphore.NewWeighted(3)
			take := func(n int64) func() { return func() { _ = s.Acquire(background, n); p.Printf("%d", n); s.Release(n) } }
			return []func(){take(2), func() { try(p, s.TryAcquire(1), func() { s.Release(1) }); take(3)() }}
		},
		"readers and a writer": func(p *explore.Program) []func() {
			var l rwlock.PhaseFair
			return []func(){func() { l.Lock(); p.Printf("W "); l.Unlock() }, func() { l.RLock(); try(p, l.TryRLock(), l.RUnlock); l.RUnlock() }}
		},
		"Box": func(p *explore.Program) []func() {
			box := mailbox.New[int](0)
			receive := func() { v, err := box.Receive(background); p.Printf("%d %v ", v, err) }
			return []func(){func() { p.Printf("%v ", box.Send(background, 1)) }, receive, box.Close}
		},
		"Cond": func(p *explore.Program) []func() {
			m, ready := monitor.New(monitor.Hoare), false
			c := m.NewCond()
			return []func(){
				func() {
					if m.Enter(); !ready {
						c.Wait()
					}
					p.Printf("W")
					m.Exit()
				},
				func() { m.Enter(); ready = true; c.Signal(); p.Printf("S"); m.Exit() },
			}
		},
		"Do is seen from outside": func(p *explore.Program) []func() {
			var m monitor.Monitor
			return []func(){func() { m.Do(func() {}) }, func() { try(p, m.TryEnter(), m.Exit) }}
		},
		"LockAll is seen halfway": func(p *explore.Program) []func() {
			var a, b mutex.Mutex
			return []func(){
				func() { _, _ = deadlock.LockAll(background, &a, &b) },
				func() { first := a.Locked(); p.Printf("%t %t", first, b.Locked()) },
			}
		},
		"Latch": func(p *explore.Program) []func() {
			l := barrier.NewLatch(1)
			return []func(){func() { _ = l.Await(background); p.Printf("W") }, func() { p.Printf("1"); l.CountDown(); p.Printf("2") }}
		},
		"Ticket": func(p *explore.Program) []func() {
			var l spinlock.Ticket
			visit := func(name string) func() { return func() { l.Lock(); p.Printf("%s", name); l.Unlock() } }
			return []func(){visit("A"), visit("B"), func() { try(p, l.TryLock(), l.Unlock) }}
		},
	} {
		t.Run(name, func(t *testing.T) {
			program := func(p *explore.Program) {
				for i, body := range bodies(p) {
					p.Go(fmt.Sprint(i), body)
				}
			}
			want := outcomes(t, program, explore.InsidePrimitives())
			require.Greater(t, len(want), 1)
			require.Equal(t, want, outcomes(t, program))
		})
	}
}
