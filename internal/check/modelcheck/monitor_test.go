//go:build explore

package modelcheck_test

import (
	"context"
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

func TestMonitor(t *testing.T) {
	for i, name := range []string{"Mesa", "Hoare", "SignalAndWait", "SignalAndExit"} {
		d := monitor.Discipline(i)
		run := func(scenario string, preemptions int, setup func(*explore.Program, *monitor.Monitor, *monitor.Cond), outcomes ...string) {
			check(t, name+"/"+scenario, preemptions, func(p *explore.Program) {
				m := monitor.New(d)
				c := m.NewCond()
				setup(p, m, c)
				p.Finally(func() { p.Assert(m.Waiting()+c.Waiting() == 0 && m.TryEnter(), "the monitor is not empty") })
			}, outcomes...)
		}

		run("cancel-two", complete, func(p *explore.Program, m *monitor.Monitor, c *monitor.Cond) {
			ctx, r := cancellable(p), newRoom(p)
			m.Enter()
			p.Go("W", func() { ok(p, c.WaitContext(ctx)); r.write(); m.Exit() })
			p.Go("S", func() { m.Do(func() { r.write(); c.Signal() }) })
		}, either...)

		run("cancel-meets-signal", three, func(p *explore.Program, m *monitor.Monitor, c *monitor.Cond) {
			ctx := cancellable(p)
			p.Go("S", func() {
				queue(p, func() {
					m.Do(func() {
						if ok(p, c.WaitContext(ctx)) {
							c.Signal() // so B hangs only if a failed wait has used the signal
						}
					})
				}, func() { m.Do(c.Wait) })
				m.Do(c.Signal)
			})
		}, either...)

		run("who-runs-next", three, func(p *explore.Program, m *monitor.Monitor, c *monitor.Cond) {
			p.Go("S", func() {
				queue(p, func() { m.Do(func() { c.Wait(); p.Printf("W") }) })
				m.Do(func() {
					queue(p, func() { m.Do(func() { p.Printf("N") }) })
					c.Signal()
					p.Printf("S")
				})
			})
		}, []string{"SNW", "WSN", "WNS", "SWN"}[d])

		run("two-consumers", three, func(p *explore.Program, m *monitor.Monitor, c *monitor.Cond) {
			items := 0
			consume := func() {
				m.Do(func() {
					for first := true; items == 0; first = false {
						p.Assert(first || d == monitor.Mesa, "the item was stolen")
						c.Wait()
					}
					items--
				})
			}
			p.Go("P", func() {
				queue(p, consume)
				p.Go("B", consume)
				for range 2 {
					m.Do(func() { items++; c.Signal() })
				}
			})
		})

		run("cancel-meets-await", complete, func(p *explore.Program, m *monitor.Monitor, _ *monitor.Cond) {
			ctx, r, ready := cancellable(p), newRoom(p), false
			m.Enter()
			p.Go("W", func() {
				p.Assert(!ok(p, m.Await(ctx, func() bool { return ready })) || ready, "a spurious return")
				r.write()
				m.Exit()
			})
			p.Go("S", func() { m.Do(func() { r.write(); ready = true }) })
		}, either...)
	}
}

func TestRegion(t *testing.T) {
	takers := func(waiters int, start func(*explore.Program, ...func())) program {
		return func(p *explore.Program) {
			var r monitor.Region[int]
			ctx, step, returned := cancellable(p), explore.NewVar(p, "predicate", 0), false
			some, take := func(v *int) bool { return *v > 0 }, func(v *int) { *v-- }
			mortal := func() {
				err := r.When(ctx, func(v *int) bool {
					step.Load()
					p.Assert(!returned, "a predicate has outlived its call")
					return some(v)
				}, take)
				if returned = true; ok(p, err) {
					r.Do(func(v *int) { *v++ })
				}
			}
			p.Go("S", func() {
				start(p, []func(){mortal, func() { _ = r.When(background, some, func(*int) {}) }}[:waiters]...)
				r.Do(func(v *int) { *v++ })
			})
			p.Finally(func() { r.Do(func(v *int) { p.Assert(*v == 1 && r.Waiting() == 0, "the value is %d", *v) }) })
		}
	}
	check(t, "cancel-two", complete, takers(1, race), either...)
	check(t, "cancel-three", three, takers(2, queue), either...)
	// The second waiter leaves while the first one's predicate runs, and the third must be found.
	check(t, "cancel-behind-a-predicate", three, func(p *explore.Program) {
		var r monitor.Region[int]
		ctx, cancel := p.Context("ctx")
		step := explore.NewVar(p, "predicate", 0)
		when := func(ctx context.Context, want int) func() {
			return func() {
				_ = r.When(ctx, func(v *int) bool { step.Load(); return *v == want }, func(v *int) { *v++ })
			}
		}
		p.Go("S", func() {
			queue(p, when(background, 2), when(ctx, -1), when(background, 1))
			p.Go("cancel", cancel)
			r.Do(func(v *int) { *v++ })
		})
	})
	large(t, "cancel-three-arriving", three, takers(2, race), either...)
}
