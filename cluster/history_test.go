package cluster_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/cluster"
)

const size = 3

// An event takes weight, or with a negative one gives it back.
type event struct{ weight, token int64 }

type usage struct{ held, highest int64 }

// A call that fails changes nothing, so it is left out.
var semaphoreModel = porcupine.Model{
	Init: func() any { return usage{} },
	Step: func(state, input, _ any) (bool, any) {
		u, e := state.(usage), input.(event)
		legal := u.held+e.weight <= size && (e.weight < size || e.token > u.highest)
		return legal, usage{u.held + e.weight, max(u.highest, e.token)}
	},
}

// checkHistory has clients use a semaphore every way, while trouble runs beside them.
func checkHistory(w *world, sessions []*cluster.Session, calls int, trouble func(progress *atomic.Int64)) {
	const clients = 6
	var clock atomic.Int64
	histories := make([][]porcupine.Operation, clients)
	each(clients+1, func(id int) {
		if id == clients {
			trouble(&clock)
			return
		}
		s, random := sessions[id%len(sessions)].Semaphore("s", size), rand.New(rand.NewPCG(1, uint64(id)))
		for range calls {
			patience := []time.Duration{time.Minute, time.Minute, time.Duration(random.IntN(5000)) * time.Microsecond}[random.IntN(3)]
			ctx, cancel := context.WithTimeout(w.Context(), patience)
			n, take := 1+random.Int64N(size), s.Acquire
			if random.IntN(4) == 0 {
				take = s.TryAcquire
			}
			began := clock.Add(1)
			hold, err := take(ctx, n)
			cancel()
			if err != nil {
				assert.True(w, errors.Is(err, cluster.ErrBusy) || patience < time.Minute && errors.Is(err, context.DeadlineExceeded), err)
				continue
			}
			histories[id] = append(histories[id], porcupine.Operation{ClientId: id, Input: event{n, hold.Token()}, Call: began, Return: clock.Add(1)})
			time.Sleep(time.Duration(random.IntN(1000)) * time.Microsecond)
			began = clock.Add(1)
			assert.NoError(w, hold.Release(w.Context()))
			histories[id] = append(histories[id], porcupine.Operation{ClientId: id, Input: event{weight: -n}, Call: began, Return: clock.Add(1)})
		}
	})
	history := slices.Concat(histories...)
	require.Greater(w, len(history), calls)
	require.True(w, porcupine.CheckOperations(semaphoreModel, history))
	w.untilKeys(0)
}

func TestLinearizable(t *testing.T) {
	w := newWorld(t)
	checkHistory(w, []*cluster.Session{w.session(), w.session(), w.session()}, 60, func(*atomic.Int64) {})
}
