//go:build explore

package modelcheck_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

const overloaded, closed = "overloaded", "closed"

// A limiter is a Weighted of size 1, which starts out held. It checks the Stats at the end.
type limiter struct {
	*semaphore.Weighted
	*room
	want semaphore.Stats
}

func newLimiter(p *explore.Program, maxWaiting int) *limiter {
	l := &limiter{Weighted: semaphore.NewWeighted(1), room: newRoom(p)}
	l.SetMaxWaiting(maxWaiting)
	l.TryAcquire(1)
	p.Finally(func() {
		got := l.Stats()
		p.Assert(got.InUse == 0 && got.Waiting == 0, "it is not idle: %+v", got)
		p.Assert(got.Refused == l.want.Refused && got.Cancelled <= min(l.want.Cancelled, got.Waits), "wrong totals: %+v", got)
	})
	return l
}

// visit returns how an acquisition has ended, after releasing it.
func (l *limiter) visit(ctx context.Context, rank int) string {
	switch err := l.AcquirePriority(ctx, 1, rank); {
	case errors.Is(err, semaphore.ErrOverloaded):
		l.want.Refused++
		return overloaded
	case errors.Is(err, semaphore.ErrClosed):
		return closed
	case err != nil:
		l.want.Cancelled++
		return cancelled
	}
	l.write()
	l.Release(1)
	return served
}

// visitor prints the result of a visit.
func (l *limiter) visitor(ctx context.Context, rank int) func() {
	return func() { l.p.Printf("%s", l.visit(ctx, rank)) }
}

func TestOverload(t *testing.T) {
	check(t, "cancel-meets-refusal", complete, func(p *explore.Program) {
		l := newLimiter(p, 0)
		race(p, l.visitor(cancellable(p), 0), func() { l.Release(1) })
	}, served, cancelled, overloaded)

	check(t, "cancel-meets-ranked-grant", complete, func(p *explore.Program) {
		l := newLimiter(p, 1)
		race(p, l.visitor(cancellable(p), 1), func() { l.Release(1) })
	}, either...)

	check(t, "cancel-meets-Close", complete, func(p *explore.Program) {
		l := newLimiter(p, -1)
		race(p, l.visitor(cancellable(p), 1), func() {
			l.Close()
			l.Release(1)
			p.Assert(!l.TryAcquire(1), "it has opened again")
		})
	}, closed, cancelled)

	check(t, "cancel-before-Close", complete, func(p *explore.Program) {
		l := newLimiter(p, -1)
		ctx, cancel := p.Context("ctx")
		p.Go("H", func() { queue(p, l.visitor(ctx, 0)); cancel(); l.Close(); l.Release(1) })
	}, cancelled)

	check(t, "cancel-meets-eviction", three, func(p *explore.Program) {
		l, ctx := newLimiter(p, 1), cancellable(p)
		p.Go("H", func() {
			queue(p, l.visitor(ctx, 1), func() { p.Assert(l.visit(background, 0) == served, "the lower rank was refused") })
			l.Release(1)
		})
	}, overloaded, cancelled)

	check(t, "cancel-before-eviction", three, func(p *explore.Program) {
		l := newLimiter(p, 2)
		ctx, cancel := p.Context("ctx")
		passes := func() { p.Assert(l.visit(background, 0) == served, "there was room") }
		p.Go("H", func() {
			queue(p, passes, l.visitor(ctx, 0), func() { cancel(); passes() })
			l.Release(1)
		})
	}, cancelled)

	check(t, "two-arrive-at-one-place", three, func(p *explore.Program) {
		l := newLimiter(p, 1)
		race(p, l.visitor(background, 0), l.visitor(background, 0), func() { p.Quiesce(); l.Release(1) })
	}, overloaded+served)

	// The search tries both answers to "has the target passed?".
	check(t, "cancel-meets-shedding", 1, func(p *explore.Program) {
		l, ctx := newLimiter(p, -1), cancellable(p)
		l.SetMaxDelay(time.Second)
		p.Go("H", func() {
			queue(p, l.visitor(ctx, 1), func() { l.visit(background, 0) })
			l.Release(1)
		})
	}, served, cancelled, overloaded)

	check(t, "shedding-spares-a-better-rank", 1, func(p *explore.Program) {
		l := newLimiter(p, -1)
		l.SetMaxDelay(time.Second)
		p.Go("H", func() {
			queue(p, l.visitor(background, -1), func() { l.visit(background, 1) })
			l.Release(1)
		})
	}, served)

	check(t, "Shutdown-meets-release", complete, func(p *explore.Program) {
		l, ctx := newLimiter(p, -1), cancellable(p)
		race(p, func() { p.Assert(!ok(p, l.Shutdown(ctx)) || l.InUse() == 0, "something is held") }, func() { l.Release(1) })
	}, either...)

	check(t, "Shutdown-waits-for-all", three, func(p *explore.Program) {
		s := semaphore.NewWeighted(2)
		s.TryAcquire(1)
		shutdown := func() { p.Assert(s.Shutdown(background) == nil && s.InUse() == 0, "something is held") }
		race(p, shutdown, shutdown, func() {
			if s.TryAcquire(1) {
				s.Release(1)
			}
			s.Release(1)
		})
	})

	check(t, "shedding-leaves-nothing-idle", complete, func(p *explore.Program) {
		l := newLimiter(p, -1)
		l.SetMaxDelay(time.Second)
		race(p, l.visitor(background, 0), func() { l.Release(1) })
	}, served)
}
