package cluster_test

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
)

func TestRoundsNeverMix(t *testing.T) {
	for parties, rounds := range map[int]int{1: 3, 4: 25, 100: 1} {
		w := newWorld(t)
		sessions := []*cluster.Session{w.session(), w.session()}
		var arrived atomic.Int64
		seen := make([]atomic.Int64, parties)
		each(parties, func(id int) {
			b := sessions[id%2].Barrier("b", parties)
			for round := range int64(rounds) {
				arrived.Add(1)
				arrival := must(b.Await(t.Context()))
				assert.GreaterOrEqual(t, arrived.Load(), (round+1)*int64(parties))
				assert.Equal(t, round+1, seen[arrival].Add(1))
			}
		})
		require.Zero(t, w.keys().Count)
	}
}

func TestBarrierBreaksUntilReset(t *testing.T) {
	for name, leave := range map[string]func(*world, *call) error{
		"gives up": func(_ *world, c *call) error { c.cancel(); return context.Canceled },
		"dies": func(w *world, _ *call) error {
			must(w.admin.Revoke(w.Context(), clientv3.LeaseID(w.keys().Kvs[2].Lease)))
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			w, ctx := newWorld(t), t.Context()
			b := w.session().Barrier("b", 3)
			stays, leaves := w.queue(party(b)), w.queue(party(w.session().Barrier("b", 3)))
			if want := leave(w, leaves); want != nil {
				require.Equal(t, want, leaves.result())
			}
			require.Error(t, leaves.result())
			require.Equal(t, cluster.ErrBroken, stays.result())
			require.Equal(t, cluster.ErrBroken, errOf(b.Await(ctx)))

			require.NoError(t, b.Reset(ctx))
			early := w.queue(party(b))
			require.NoError(t, b.Reset(ctx))
			require.Equal(t, cluster.ErrBroken, early.result())
			require.Equal(t, context.Canceled, errOf(b.Await(dead())))
			each(6, func(int) { assert.NoError(t, errOf(b.Await(ctx))) })
			require.Zero(t, w.keys().Count)
		})
	}
}

func TestCancellationMeetsTheLastArrival(t *testing.T) {
	w := newWorld(t)
	b := w.session().Barrier("b", 2)
	for round := range 60 {
		first, last := w.queue(party(b)), w.start(party(b))
		for range round % 4 {
			w.keys()
		}
		first.cancel()
		require.Equal(t, last.result() == nil, first.result() == nil, "a round passes for all or for none")
		require.NoError(t, b.Reset(t.Context()))
	}
}

func TestResetFreesANameLeftBrokenAtAnotherSize(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	s := w.session()
	old := w.queue(party(s.Barrier("b", 3)))
	require.ErrorIs(t, s.Barrier("b", 1).Reset(ctx), cluster.ErrMismatch)
	old.cancel()
	require.Error(t, old.result())
	require.NoError(t, s.Barrier("b", 1).Reset(ctx))
	require.Zero(t, must(s.Barrier("b", 1).Await(ctx)))
}
