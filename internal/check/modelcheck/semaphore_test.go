//go:build explore

package modelcheck_test

import (
	"context"
	"errors"
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

var background = context.Background()

func TestSemaphore(t *testing.T) {
	type counter interface {
		Wait()
		WaitContext(context.Context) error
		Signal()
		Value() int64
	}
	for name, fresh := range map[string]func() counter{
		"Counting": func() counter { return new(semaphore.Counting) },
		"Strong":   func() counter { return new(semaphore.Strong) },
	} {
		check(t, name+"/three-signals-two-waiters", three, func(p *explore.Program) {
			s := fresh()
			p.Go("S", func() { s.Signal(); s.Signal(); s.Signal() })
			p.Go("A", s.Wait)
			p.Go("B", s.Wait)
			p.Finally(func() { p.Printf("%d", s.Value()) })
		}, "1")

		check(t, name+"/cancel-meets-two-signals", three, func(p *explore.Program) {
			s, left := fresh(), int64(2)
			ctx, cancel := p.Context("ctx")
			p.Go("S", func() {
				queue(p, func() {
					if ok(p, s.WaitContext(ctx)) {
						left--
					}
				}, s.Wait)
				p.Go("cancel", cancel)
				p.Go("T", s.Signal)
				s.Signal()
			})
			p.Finally(func() { p.Assert(s.Value() == left-1, "a permit was lost") })
		}, either...)

		check(t, name+"/two-signals-at-once", three, func(p *explore.Program) {
			s := fresh()
			p.Go("S", func() { queue(p, s.Wait, s.Wait); p.Go("T", s.Signal); s.Signal() })
		})
	}

	check(t, "Weighted/cancelled-head", three, func(p *explore.Program) {
		s := semaphore.NewWeighted(3)
		ctx, cancel := p.Context("ctx")
		s.TryAcquire(1)
		p.Go("cancel", cancel)
		p.Go("large", func() { ok(p, s.Acquire(ctx, 3)) })
		p.Go("small", func() { _ = s.Acquire(background, 1) })
		p.Finally(func() { p.Assert(s.InUse() == 2, "permits were lost") })
	}, cancelled)

	for name, size := range map[string]int64{"grow": 4, "shrink": 1} {
		want := map[string][]string{"grow": {served, cancelled}, "shrink": {"too large", cancelled}}[name]
		check(t, "Weighted/cancel-meets-"+name, complete, func(p *explore.Program) {
			s, ctx, held := semaphore.NewWeighted(2), cancellable(p), int64(1)
			s.TryAcquire(1)
			p.Go("R", func() { s.Resize(size) })
			p.Go("A", func() {
				if err := s.Acquire(ctx, 2); errors.Is(err, semaphore.ErrTooLarge) {
					p.Printf("too large")
				} else if ok(p, err) {
					held += 2
				}
			})
			p.Finally(func() { p.Assert(s.InUse() == held, "permits were lost") })
		}, want...)
	}

	check(t, "Weighted/pause", complete, func(p *explore.Program) {
		s, r := semaphore.NewWeighted(2), newRoom(p)
		p.Go("R", func() {
			if s.Resize(0); s.InUse() == 0 {
				r.write()
			}
			s.Resize(3)
		})
		p.Go("A", func() { ok(p, s.Do(background, 2, func() error { r.write(); return nil })) })
		p.Finally(func() { p.Assert(s.TryAcquire(3), "permits were lost") })
	}, served)
}

func TestCond(t *testing.T) {
	plain, watching := (*mutex.Cond).Wait, func(c *mutex.Cond) { _ = c.WaitContext(context.Background()) }
	waiters := func(wake func(*mutex.Cond), waits ...func(*mutex.Cond)) program {
		return func(p *explore.Program) {
			c, ready := mutex.NewCond(new(mutex.Mutex)), false
			for _, wait := range waits {
				p.Go("W", func() {
					for c.L.Lock(); !ready; {
						wait(c)
					}
					c.L.Unlock()
				})
			}
			p.Go("S", func() { c.L.Lock(); ready = true; c.L.Unlock(); wake(c) })
		}
	}
	check(t, "signal", complete, waiters((*mutex.Cond).Signal, plain))
	check(t, "signal-context", complete, waiters((*mutex.Cond).Signal, watching))
	check(t, "broadcast", three, waiters((*mutex.Cond).Broadcast, plain, plain))
	check(t, "broadcast-mixed", three, waiters((*mutex.Cond).Broadcast, plain, watching))

	// A waiter who comes during a broadcast must be woken by it, or else by the next signal alone.
	check(t, "wait-meets-broadcast", three, func(p *explore.Program) {
		c := mutex.NewCond(new(mutex.Mutex))
		p.Go("S", func() {
			queue(p, func() { c.L.Lock(); c.Wait(); c.L.Unlock() })
			p.Go("late", func() {
				c.L.Lock()
				p.Go("after", func() { c.L.Lock(); c.L.Unlock(); c.Signal() }) // the lock makes it come after the Wait
				c.Wait()
				p.Assert(c.Waiting() == 0, "a waiter was woken and is still counted")
				c.L.Unlock()
			})
			c.Broadcast()
		})
	})

	check(t, "order", three, func(p *explore.Program) {
		c := mutex.NewCond(new(mutex.Mutex))
		p.Go("S", func() {
			queue(p, func() { c.L.Lock(); watching(c); c.Signal(); c.L.Unlock() }, func() { c.L.Lock(); plain(c); c.L.Unlock() })
			c.Signal() // the first hangs if this wakes the second
		})
	})

	check(t, "wait-meets-signal", three, func(p *explore.Program) {
		c, ready := mutex.NewCond(new(mutex.Mutex)), false
		p.Go("S", func() {
			queue(p, func() { c.L.Lock(); c.Wait(); c.L.Unlock() })
			p.Go("late", func() {
				for c.L.Lock(); !ready; {
					c.Wait()
				}
				c.L.Unlock()
			})
			c.Signal()
			c.L.Lock()
			ready = true
			c.L.Unlock()
			c.Signal()
		})
	})

	check(t, "cancel-meets-signal", three, func(p *explore.Program) {
		c, ctx := mutex.NewCond(new(mutex.Mutex)), cancellable(p)
		p.Go("S", func() {
			queue(p, func() {
				c.L.Lock()
				if ok(p, c.WaitContext(ctx)) {
					c.Signal() // so B hangs only if a failed wait has used the signal
				}
				c.L.Unlock()
			}, func() { c.L.Lock(); c.Wait(); c.L.Unlock() })
			c.Signal()
		})
	}, served, cancelled)
}
