//go:build explore

package modelcheck_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	monitor "github.com/cerrojo-go/cerrojo/monitor/classic"
	rwlock "github.com/cerrojo-go/cerrojo/rwlock/classic"
	semaphore "github.com/cerrojo-go/cerrojo/semaphore/classic"
)

func lockOf(lock, unlock func()) locktest.Lock {
	return locktest.Lock{Lock: func(int) { lock() }, Unlock: func(int) { unlock() }}
}

func TestClassicLock(t *testing.T) {
	for name, fresh := range map[string]func(int) locktest.Lock{
		"Semaphore": func(int) locktest.Lock { s := semaphore.NewSemaphore(1); return lockOf(s.Wait, s.Signal) },
		"Binary":    func(int) locktest.Lock { s := semaphore.NewBinary(1); return lockOf(s.Wait, s.Signal) },
		"Monitor":   func(int) locktest.Lock { m := new(monitor.Monitor); return lockOf(m.Enter, m.Exit) },
	} {
		s := locktest.Subject{New: fresh}
		check(t, name+"/two", complete, visits(s, 2, 1))
		check(t, name+"/three", three, visits(s, 1, 1, 1))
		check(t, name+"/order", three, servesInOrder(s), "ABH")
	}
}

func TestClassicSemaphore(t *testing.T) {
	check(t, "two-permits", three, func(p *explore.Program) {
		s, r := semaphore.NewSemaphore(2), newRoom(p)
		visit := func() { s.Wait(); r.share(2); s.Signal() }
		race(p, visit, visit, visit)
		p.Finally(func() { p.Assert(s.Value() == 2, "the value is %d", s.Value()) })
	})
	check(t, "no-signal-is-lost", three, func(p *explore.Program) {
		var s semaphore.Semaphore
		race(p, s.Wait, s.Wait, func() { s.Signal(); s.Signal() })
		p.Finally(func() { p.Assert(s.Value() == 0, "the value is %d", s.Value()) })
	})
	check(t, "binary-signals-merge", complete, func(p *explore.Program) {
		var s semaphore.Binary
		race(p, s.Wait, func() { s.Signal(); s.Signal() })
		p.Finally(func() { p.Printf("%d", s.Value()) })
	}, "0", "1")
}

type classicRW interface {
	sync.Locker
	RLock()
	RUnlock()
}

func TestClassicRWLock(t *testing.T) {
	for name, c := range map[string]struct {
		fresh, zero func() classicRW
		order       string // of a writer and then a reader, who find a reader inside
	}{
		"ReadersFirst": {func() classicRW { return rwlock.NewReadersFirst() }, func() classicRW { return new(rwlock.ReadersFirst) }, "RW"},
		"WritersFirst": {func() classicRW { return rwlock.NewWritersFirst() }, func() classicRW { return new(rwlock.WritersFirst) }, "WR"},
	} {
		visitors := func(fresh func() classicRW, who string) program {
			return func(p *explore.Program) {
				l, r := fresh(), newRoom(p)
				visit := map[rune]func(){'R': func() { l.RLock(); r.share(9); l.RUnlock() }, 'W': func() { l.Lock(); r.write(); l.Unlock() }}
				for _, kind := range who {
					p.Go(string(kind), visit[kind])
				}
				p.Finally(func() { visit['R'](); visit['W']() })
			}
		}
		check(t, name+"/reader-writer", complete, visitors(c.fresh, "RW"))
		check(t, name+"/zero-value", three, visitors(c.zero, "RW"))
		check(t, name+"/two-readers-writer", three, visitors(c.fresh, "RRW"))
		check(t, name+"/reader-two-writers", three, visitors(c.fresh, "RWW"))
		check(t, name+"/priority", three, func(p *explore.Program) {
			l := c.fresh()
			l.RLock()
			p.Go("H", func() {
				queue(p, func() { l.Lock(); p.Printf("W"); l.Unlock() }, func() { l.RLock(); p.Printf("R"); l.RUnlock() })
				l.RUnlock()
			})
		}, c.order)
	}
}

// inMonitor gives setup a way to make a goroutine's visit, which prints its name at the end.
func inMonitor(setup func(p *explore.Program, c *monitor.Cond, visit func(name string, inside func()) func())) program {
	return func(p *explore.Program) {
		m := monitor.New()
		setup(p, m.NewCond(), func(name string, inside func()) func() {
			return func() { m.Enter(); inside(); p.Printf("%s", name); m.Exit() }
		})
	}
}

// overtaken has B enter as A begins to wait.
var overtaken = inMonitor(func(p *explore.Program, c *monitor.Cond, visit func(string, func()) func()) {
	p.Go("S", func() {
		queue(p, visit("A", func() { p.Go("B", visit("B", c.Wait)); c.Wait() }))
		visit("", func() { c.Signal(); c.Signal() })()
	})
})

func TestClassicMonitor(t *testing.T) {
	check(t, "who-runs-next", three, inMonitor(func(p *explore.Program, c *monitor.Cond, visit func(string, func()) func()) {
		p.Go("S", func() {
			queue(p, visit("W", c.Wait))
			visit("S", func() { queue(p, visit("N", func() {})); c.Signal() })()
		})
	}), "WSN")
	check(t, "signal-meets-wait", complete, inMonitor(func(p *explore.Program, c *monitor.Cond, visit func(string, func()) func()) {
		done := false
		race(p, visit("S", func() { done = true; c.Signal() }), visit("W", func() {
			if !done {
				c.Wait()
			}
			p.Assert(done && !c.Queue(), "a spurious return, or a waiter too many")
		}))
	}), "SW", "WS")
	check(t, "overtaken-on-the-way-to-sleep", three, overtaken, "AB", "BA")
}

// A user's search takes a call for one step. If it did so here, it would prove an order that real runs break.
func TestUsersSeeBetweenTheSemaphoresOfACall(t *testing.T) {
	t.Run("order", func(t *testing.T) {
		require.ElementsMatch(t, []string{"AB", "BA"}, explore.Test(t, overtaken).Outcomes)
	})
}

func TestATraceNamesTheSemaphoresOfACall(t *testing.T) {
	r, err := explore.Run(func(p *explore.Program) {
		l := rwlock.NewReadersFirst()
		p.Name("db", l)
		l.Lock()
		p.Go("reader", l.RLock)
	})
	require.NoError(t, err)
	require.Regexp(t, `(?s)db\.RLock.*db\.mutex\.Wait.*db\.w\.Wait: sleeps`, r.Failure.Trace)
	require.Contains(t, r.Failure.Message, "reader waits in db.w.Wait")
}
