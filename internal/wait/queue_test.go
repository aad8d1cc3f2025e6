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

type queue interface {
	Push(*wait.Waiter)
	Remove(*wait.Waiter)
	Live() *wait.Waiter
	Len() int
}

func checkQueue(t *rapid.T, q queue, ranks int) {
	var model []*wait.Waiter
	push := func(ctx context.Context) func(*rapid.T) {
		return func(t *rapid.T) {
			for range 1 + locktest.Pick(t, 40) {
				w := wait.New(ctx)
				w.Amount = int64(locktest.Pick(t, ranks) - ranks/2)
				q.Push(w)
				model = append(model, w)
			}
			slices.SortStableFunc(model, func(a, b *wait.Waiter) int { return cmp.Compare(a.Amount, b.Amount) })
		}
	}
	serve := func(t *rapid.T) {
		model = slices.DeleteFunc(model, (*wait.Waiter).Dead)
		if w := q.Live(); len(model) == 0 {
			require.Nil(t, w)
		} else {
			require.Same(t, model[0], w)
			q.Remove(w)
			model = model[1:]
		}
	}
	t.Repeat(map[string]func(*rapid.T){
		"push": push(context.Background()), "push dead": push(locktest.Dead()), "serve": serve,
		"remove": func(t *rapid.T) {
			i := locktest.Pick(t, len(model))
			q.Remove(model[i])
			model = slices.Delete(model, i, i+1)
		},
		"": func(t *rapid.T) { require.LessOrEqual(t, len(model), q.Len()) }, // it may still hold some of the dead
	})
	for len(model) > 0 {
		serve(t)
	}
	require.Nil(t, q.Live())
	require.Zero(t, q.Len())
}

func TestList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { checkQueue(t, new(wait.List), 1) })
}

func TestRanked(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { checkQueue(t, new(wait.Ranked), 5) })
}
