package locktest

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/require"
)

// A Step is one finished call, as a sequential model sees it: it returns the
// next state, and whether the call could have had its result in this one.
type Step[S comparable] func(state S) (next S, legal bool)

// A Client is one goroutine of a concurrent history.
type Client[S comparable] struct {
	*rand.Rand
	ID    int
	clock *atomic.Int64
	ops   []porcupine.Operation
}

// Do records call, which makes one call of the library and describes it.
func (c *Client[S]) Do(call func() Step[S]) {
	if c.IntN(4) == 0 {
		runtime.Gosched()
	}
	began := c.clock.Add(1)
	step := call()
	c.ops = append(c.ops, porcupine.Operation{ClientId: c.ID, Input: step, Call: began, Return: c.clock.Add(1)})
}

// Linearizable records many short histories, and asserts that each could have
// happened one call at a time. setup makes a fresh object and returns what each
// client does to it.
func Linearizable[S comparable](t *testing.T, clients int, initial S, setup func() func(*Client[S])) {
	t.Helper()
	model := porcupine.Model{
		Init: func() any { return initial },
		Step: func(state, step, _ any) (bool, any) {
			next, legal := step.(Step[S])(state.(S))
			return legal, next
		},
	}
	for seed := range Scale(60) {
		var clock atomic.Int64
		run, ops := setup(), make([][]porcupine.Operation, clients)
		Each(clients, func(id int) {
			c := &Client[S]{Rand: rand.New(rand.NewPCG(uint64(seed), uint64(id))), ID: id, clock: &clock}
			run(c)
			ops[id] = c.ops
		})
		require.True(t, porcupine.CheckOperations(model, slices.Concat(ops...)), "history %d", seed)
	}
}

func (s Subject) linearizable(t *testing.T) {
	n := s.ids(4)
	Linearizable(t, n, false, func() func(*Client[bool]) {
		l := s.New(n)
		return func(c *Client[bool]) {
			for range 20 {
				got := true
				c.Do(func() Step[bool] {
					if l.TryLock != nil && c.IntN(2) == 0 {
						got = l.TryLock(c.ID)
					} else {
						l.Lock(c.ID)
					}
					ok := got
					return func(held bool) (bool, bool) { return true, held != ok }
				})
				if got {
					c.Do(func() Step[bool] {
						l.Unlock(c.ID)
						return func(held bool) (bool, bool) { return false, held }
					})
				}
			}
		}
	})
}
