package deadlock_test

import (
	"context"
	"math"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

type units [2]int

func (u units) plus(v units, sign int) units { return units{u[0] + sign*v[0], u[1] + sign*v[1]} }
func (u units) within(v units) bool          { return u[0] <= v[0] && u[1] <= v[1] }

func upTo(t *rapid.T, most units) units { return units{Pick(t, most[0]+1), Pick(t, most[1]+1)} }

type account struct {
	*deadlock.Client
	claim, held, asked units
}

// canFinish tries every order of the accounts.
func canFinish(free units, accounts []*account) bool {
	for i, a := range accounts {
		if a.claim.plus(a.held, -1).within(free) && canFinish(free.plus(a.held, 1), slices.Delete(slices.Clone(accounts), i, i+1)) {
			return true
		}
	}
	return len(accounts) == 0
}

type loan struct {
	*Call
	account *account
	units   units
}

type bank struct {
	*deadlock.Banker
	total, free units
	accounts    []*account
	queue       []loan
}

func (b *bank) lend(a *account, u units) bool {
	b.free, a.held = b.free.plus(u, -1), a.held.plus(u, 1)
	if (units{}).within(b.free) && canFinish(b.free, b.accounts) {
		return true
	}
	b.free, a.held = b.free.plus(u, 1), a.held.plus(u, -1)
	return false
}

func (b *bank) request(t *rapid.T) (*account, units) {
	a := b.accounts[Pick(t, len(b.accounts))]
	return a, upTo(t, a.claim.plus(a.held, -1).plus(a.asked, -1))
}

func (b *bank) leave(t *rapid.T) {
	i := Pick(t, len(b.accounts))
	a := b.accounts[i]
	a.Leave()
	b.queue = slices.DeleteFunc(b.queue, func(l loan) bool {
		if l.account == a {
			require.ErrorContains(t, l.Err(), "the client left")
		}
		return l.account == a
	})
	b.free, b.accounts = b.free.plus(a.held, 1), slices.Delete(b.accounts, i, i+1)
}

func (b *bank) check(t *rapid.T) {
	b.queue = slices.DeleteFunc(b.queue, func(l loan) bool {
		if !b.lend(l.account, l.units) {
			Blocked(t, l.Call)
			return false
		}
		Returned(t, nil, l.Call)
		l.account.asked = l.account.asked.plus(l.units, -1)
		return true
	})
	require.Equal(t, len(b.queue), b.Waiting())
}

func TestBankerAgainstBruteForce(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		b := &bank{Banker: deadlock.NewBanker(4, 3), total: units{4, 3}, free: units{4, 3}}
		join := func(t *rapid.T) {
			Need(t, len(b.accounts) < 5)
			claim := b.total.plus(upTo(t, b.total), -1) // rapid favours small numbers
			c, err := b.Join(claim[:]...)
			require.NoError(t, err)
			b.accounts = append(b.accounts, &account{Client: c, claim: claim})
		}
		acquire := func(t *rapid.T) {
			a, u := b.request(t)
			a.asked = a.asked.plus(u, 1)
			b.queue = append(b.queue, loan{Start(func(ctx context.Context) error { return a.Acquire(ctx, u[:]...) }), a, u})
		}
		t.Repeat(map[string]func(*rapid.T){
			"join": join, "join again": join, "acquire": acquire, "acquire again": acquire, "leave": b.leave, "": b.check,
			"try": func(t *rapid.T) {
				a, u := b.request(t)
				require.Equal(t, b.lend(a, u), a.TryAcquire(u[:]...))
			},
			"release": func(t *rapid.T) {
				a := b.accounts[Pick(t, len(b.accounts))]
				u := upTo(t, a.held)
				a.Release(u[:]...)
				b.free, a.held = b.free.plus(u, 1), a.held.plus(u, -1)
			},
			"cancel": func(t *rapid.T) {
				i := Pick(t, len(b.queue))
				l := b.queue[i]
				l.Cancel()
				Returned(t, context.Canceled, l.Call)
				l.account.asked, b.queue = l.account.asked.plus(l.units, -1), slices.Delete(b.queue, i, i+1)
			},
		})
		for len(b.accounts) > 0 {
			b.leave(t)
			b.check(t)
		}
	})
}

func TestBankerWaits(t *testing.T) {
	join := func() (*deadlock.Banker, *deadlock.Client, func(context.Context) error) {
		b := deadlock.NewBanker(1)
		holder, _ := b.Join(1)
		require.True(t, holder.TryAcquire(1))
		return b, holder, func(ctx context.Context) error {
			c, _ := b.Join(1)
			defer c.Leave()
			return c.Acquire(ctx, 1)
		}
	}
	synctest.Test(t, func(t *testing.T) {
		b, holder, borrow := join()
		live := Start(borrow)
		NoGhosts(t, borrow, b.Waiting)
		dead := Start(borrow)
		dead.Cancel()
		holder.Leave()
		Returned(t, nil, live)
		Returned(t, context.Canceled, dead)
	})
	for round := range Scale(1000) {
		b, holder, borrow := join()
		first, second := Go(borrow), Go(borrow)
		Until(func() bool { return b.Waiting() == 2 })
		Race(round, first.Cancel, holder.Leave)
		require.NoError(t, second.Err())
		require.Contains(t, []error{nil, context.Canceled}, first.Err())
		require.NoError(t, borrow(t.Context()))
	}
}

func TestBankerMisuse(t *testing.T) {
	const negative, beyond = "deadlock: negative amount", "deadlock: a request beyond the client's claim"
	require.PanicsWithValue(t, negative, func() { deadlock.NewBanker(1, -1) })
	require.PanicsWithValue(t, "deadlock: a Client must come from Join", new(deadlock.Client).Leave)
	b := deadlock.NewBanker(2, math.MaxInt)
	_, err := b.Join(3, 0)
	require.EqualError(t, err, "deadlock: a claim of 3 units of resource 0, of which there are 2")
	c, err := b.Join(1, math.MaxInt)
	require.NoError(t, err)

	require.PanicsWithValue(t, "deadlock: 1 amounts for a Banker with 2 resources", func() { c.TryAcquire(1) })
	require.PanicsWithValue(t, negative, func() { c.Release(0, math.MinInt) })
	require.PanicsWithValue(t, beyond, func() { _ = c.Acquire(Dead(), 2, 0) })
	require.PanicsWithValue(t, "deadlock: released more than held", func() { c.Release(1, 0) })
	require.Equal(t, context.Canceled, c.Acquire(Dead(), 1, 0))
	require.True(t, c.TryAcquire(1, math.MaxInt))
	require.PanicsWithValue(t, beyond, func() { c.TryAcquire(0, 1) })

	c.Leave()
	c.Leave()
	require.PanicsWithValue(t, "deadlock: a request by a Client that has left", func() { c.TryAcquire(0, 0) })
	whole, err := b.Join(2, math.MaxInt)
	require.NoError(t, err)
	require.True(t, whole.TryAcquire(2, math.MaxInt))
}
