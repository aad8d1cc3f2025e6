//go:build explore

package modelcheck_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// tenants is a Fair of which key "h" starts out with a weight of held. It checks at the end that
// no key is left, and that each refusal was counted.
type tenants struct {
	*semaphore.Fair[string]
	*room
	refused int64
}

func newTenants(p *explore.Program, size, held int64) *tenants {
	s := &tenants{Fair: semaphore.NewFair[string](size), room: newRoom(p)}
	s.TryAcquire("h", held)
	p.Finally(func() {
		got := s.Stats()
		p.Assert(got.InUse == 0 && got.Waiting == 0 && got.Refused == s.refused, "wrong totals: %+v", got)
		for key, stats := range s.Keys() {
			p.Assert(false, "key %s is left, with %+v", key, stats)
		}
	})
	return s
}

// visit returns how an acquisition has ended, after releasing it. No two visitors may be inside at once.
func (s *tenants) visit(ctx context.Context, key string, n int64) string {
	switch err := s.Do(ctx, key, n, func() error { s.write(); return nil }); {
	case errors.Is(err, semaphore.ErrOverloaded):
		s.refused++
		return overloaded
	case errors.Is(err, semaphore.ErrClosed):
		return closed
	case err != nil:
		return cancelled
	}
	return served
}

// visitor prints the result of a visit.
func (s *tenants) visitor(ctx context.Context, key string, n int64) func() {
	return func() { s.p.Printf("%s", s.visit(ctx, key, n)) }
}

// mustVisit is a visitor who has to be served.
func (s *tenants) mustVisit(key string, n int64) func() {
	return func() { s.p.Assert(s.visit(background, key, n) == served, "key %s was not served", key) }
}

func TestFair(t *testing.T) {
	check(t, "two-keys", complete, func(p *explore.Program) {
		s := newTenants(p, 1, 0)
		race(p, s.mustVisit("a", 1), s.mustVisit("b", 1))
	})

	check(t, "one-capped-key", complete, func(p *explore.Program) {
		s := newTenants(p, 2, 0)
		s.SetMaxPerKey(1)
		race(p, s.mustVisit("a", 1), s.mustVisit("a", 1))
	})

	check(t, "cancel-meets-grant", complete, func(p *explore.Program) {
		s := newTenants(p, 1, 1)
		race(p, s.visitor(cancellable(p), "a", 1), func() { s.Release("h", 1) })
	}, either...)

	check(t, "cancel-before-release", complete, func(p *explore.Program) {
		s := newTenants(p, 1, 1)
		ctx, cancel := p.Context("ctx")
		race(p, s.visitor(ctx, "a", 1), func() { cancel(); s.Release("h", 1) })
	}, cancelled)

	check(t, "cancelled-heads", three, func(p *explore.Program) {
		s := newTenants(p, 2, 1)
		ctx, cancel := p.Context("ctx")
		gives := func(key string) func() { return func() { s.visit(ctx, key, 2) } }
		p.Go("H", func() {
			queue(p, gives("a"), gives("b"), func() { s.mustVisit("c", 1)(); s.Release("h", 1) })
			cancel()
		})
	})

	check(t, "a-capped-key-holds-up-nobody", three, func(p *explore.Program) {
		s := newTenants(p, 2, 1)
		s.SetMaxPerKey(1)
		race(p, s.mustVisit("h", 1), func() { s.mustVisit("a", 1)(); s.Release("h", 1) })
	})

	check(t, "the-cap-is-lifted", complete, func(p *explore.Program) {
		s := newTenants(p, 2, 1)
		s.SetMaxPerKey(1)
		race(p, func() { s.mustVisit("h", 1)(); s.Release("h", 1) }, func() { s.SetMaxPerKey(0) })
	})

	check(t, "cancel-meets-eviction", 1, func(p *explore.Program) {
		s, ctx := newTenants(p, 1, 1), cancellable(p)
		s.SetMaxWaiting(2)
		p.Go("H", func() {
			queue(p, s.mustVisit("a", 1), s.visitor(ctx, "a", 1), s.mustVisit("b", 1))
			s.Release("h", 1)
		})
	}, overloaded, cancelled)

	check(t, "cancel-meets-shedding", 1, func(p *explore.Program) {
		s, ctx := newTenants(p, 1, 1), cancellable(p)
		s.SetMaxDelay(time.Second)
		p.Go("H", func() {
			queue(p, s.visitor(ctx, "a", 1), func() { s.visit(background, "a", 1) })
			s.Release("h", 1)
		})
	}, served, cancelled, overloaded)

	check(t, "Shutdown-meets-arrival", complete, func(p *explore.Program) {
		s := newTenants(p, 1, 0)
		race(p, s.visitor(background, "a", 1), func() {
			p.Assert(s.Shutdown(background) == nil && s.InUse() == 0, "something is held")
		})
	}, served, closed)
}

// A user's search takes each call as one step.
func TestFairInAUsersSearch(t *testing.T) {
	r := explore.Test(t, func(p *explore.Program) {
		s := semaphore.NewFair[string](1)
		for _, key := range []string{"a", "b", "c"} {
			p.Go(key, func() {
				_ = s.Acquire(background, key, 1)
				p.Printf("%s", key)
				s.Release(key, 1)
			})
		}
	})
	require.True(t, r.Complete())
	require.ElementsMatch(t, []string{"abc", "acb", "bac", "bca", "cab", "cba"}, r.Outcomes)
}
