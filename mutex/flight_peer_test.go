package mutex_test

import (
	"context"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/singleflight"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

// A sharer is what a Flight and a singleflight.Group have in common.
type sharer interface {
	Do(ctx context.Context, key string, f func(context.Context) (int, error)) (int, error)
	Forget(key string)
}

// peer is a Group as it is used with a context.
type peer struct{ singleflight.Group }

func (p *peer) Do(ctx context.Context, key string, f func(context.Context) (int, error)) (int, error) {
	select {
	case r := <-p.DoChan(key, func() (any, error) { return f(ctx) }):
		return r.Val.(int), r.Err
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func gets(t *testing.T, g sharer, key string, l *load, want int) *Call {
	return Start(func(ctx context.Context) error {
		value, err := g.Do(ctx, key, l.run)
		assert.Equal(t, want, value)
		return err
	})
}

// documented has what package singleflight says of a Group. Each test gets a new one, and a way to make more.
var documented = map[string]func(t *testing.T, g sharer, another func() sharer){
	"duplicates wait for one call, and get its value and its error": func(t *testing.T, g sharer, _ func() sharer) {
		for _, err := range []error{nil, io.EOF} {
			l, unused := newLoad(), newLoad()
			calls := []*Call{gets(t, g, "k", l, 7), gets(t, g, "k", unused, 7), gets(t, g, "k", unused, 7)}
			Blocked(t, calls...)
			l.returns(7, err)
			Returned(t, err, calls...)
			require.Zero(t, unused.calls.Load())
		}
	},
	"a result is not kept": func(t *testing.T, g sharer, _ func() sharer) {
		for value := range 3 {
			l := newLoad()
			c := gets(t, g, "k", l, value)
			l.returns(value, nil)
			Returned(t, nil, c)
		}
	},
	"each key of each group has its own call": func(t *testing.T, g sharer, another func() sharer) {
		loads := []*load{newLoad(), newLoad(), newLoad()}
		calls := []*Call{gets(t, g, "a", loads[0], 0), gets(t, g, "b", loads[1], 1), gets(t, another(), "a", loads[2], 2)}
		for i := 2; i >= 0; i-- {
			loads[i].returns(i, nil)
			Returned(t, nil, calls[i])
			Blocked(t, calls[:i]...)
		}
	},
	"after Forget a caller starts a new call": func(t *testing.T, g sharer, _ func() sharer) {
		g.Forget("k")
		stale, fresh := newLoad(), newLoad()
		before := gets(t, g, "k", stale, 1)
		g.Forget("other")
		alsoBefore := gets(t, g, "k", fresh, 1)
		g.Forget("k")
		after := gets(t, g, "k", fresh, 2)
		stale.returns(1, nil)
		Returned(t, nil, before, alsoBefore)
		last := gets(t, g, "k", stale, 2) // the end of the forgotten call has not forgotten the new one
		fresh.returns(2, nil)
		Returned(t, nil, after, last)
	},
	"a caller need not stay for the result": func(t *testing.T, g sharer, _ func() sharer) {
		l := newLoad()
		leaves, stays := gets(t, g, "k", l, 0), gets(t, g, "k", l, 1)
		leaves.Cancel()
		Returned(t, context.Canceled, leaves)
		l.returns(1, nil)
		Returned(t, nil, stays)
	},
}

// The Group runs each test too, to show that the test is fair.
func TestFlightDoesWhatSingleflightDocuments(t *testing.T) {
	for name, test := range documented {
		for who, fresh := range map[string]func() sharer{"ours": func() sharer { return new(flight) }, "peer": func() sharer { return new(peer) }} {
			t.Run(name+"/"+who, Bubble(func(t *testing.T) { test(t, fresh(), fresh) }))
		}
	}
}
