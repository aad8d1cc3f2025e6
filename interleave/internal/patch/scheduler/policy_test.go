package scheduler

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestTheQueueKeepsItsOrder(t *testing.T) {
	q := new(ilQueue)
	rapid.Check(t, func(t *rapid.T) {
		q.head, q.n = MaxGoroutines-10, 0
		var model []uint32
		for id := range rapid.Uint32Range(1, 3*ilWindow).Draw(t, "goroutines") {
			q.push(ilTask{id: id})
			model = append(model, id)
		}
		for len(model) > 0 {
			i := rapid.IntRange(0, q.window()-1).Draw(t, "choice")
			place := i
			if i >= ilWindow/2 {
				place += len(model) - q.window()
			}
			require.Equal(t, model[place], q.take(i).id)
			model = slices.Delete(model, place, place+1)
		}
		require.Zero(t, q.n)
	})
}

func TestNoStrategyStarvesAGoroutine(t *testing.T) {
	q := new(ilQueue)
	q.push(ilTask{priority: 1})
	for seed := range uint64(200) {
		p, spinner := ilNewPolicy(seed), ilTask{priority: 1 << 63}
		for spins := 0; p.choose(q, &spinner, OpLoad) == ilStay; spins++ {
			require.Less(t, spins, ilFairness, "seed %d", seed)
		}
	}
}
