package wait_test

import (
	"cmp"
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A waiter has its rank.
type waiter = wait.Waiter[int64]

var waiters wait.Waiters[int64]

type queue interface {
	Live() *waiter
	Len() int
}

func checkQueue(t *rapid.T, q queue, add func(*waiter), ranks int) {
	var model []*waiter
	push := func(ctx context.Context) func(*rapid.T) {
		return func(t *rapid.T) {
			for range 1 + locktest.Pick(t, 40) {
				w := waiters.New(ctx)
				w.Data = int64(locktest.Pick(t, ranks) - ranks/2)
				add(w)
				model = append(model, w)
			}
			slices.SortStableFunc(model, func(a, b *waiter) int { return cmp.Compare(a.Data, b.Data) })
		}
	}
	serve := func(t *rapid.T) {
		model = slices.DeleteFunc(model, (*waiter).Cancelled)
		if w := q.Live(); len(model) == 0 {
			require.Nil(t, w)
		} else {
			require.Same(t, model[0], w)
			w.Drop()
			model = model[1:]
		}
	}
	t.Repeat(map[string]func(*rapid.T){
		"push": push(context.Background()), "push cancelled": push(locktest.Dead()), "serve": serve,
		"remove": func(t *rapid.T) {
			i := locktest.Pick(t, len(model))
			model[i].Drop()
			model = slices.Delete(model, i, i+1)
		},
		"": func(t *rapid.T) { require.LessOrEqual(t, len(model), q.Len()) }, // it may still hold cancelled ones
	})
	for len(model) > 0 {
		serve(t)
	}
	require.Nil(t, q.Live())
	require.Zero(t, q.Len())
}

func TestList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var l wait.List[int64]
		checkQueue(t, &l, l.Push, 1)
	})
}

func TestRanked(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var r wait.Ranked[int64]
		checkQueue(t, &r, func(w *waiter) { r.Push(w, w.Data) }, 5)
	})
}
