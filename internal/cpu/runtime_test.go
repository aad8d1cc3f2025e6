//go:build !purego

package cpu_test

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// The other goroutine is always in the global queue, as a CPU-bound one is. The scheduler
// looks there once in 61 turns.
func TestLocalYieldPassesTheGlobalQueue(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const yields = 6100
	var turns atomic.Int64
	var over atomic.Bool
	var other sync.WaitGroup
	other.Go(func() {
		for !over.Load() {
			turns.Add(1)
			runtime.Gosched()
		}
	})
	for range yields {
		cpu.YieldLocally()
	}
	over.Store(true)
	other.Wait()
	require.Positive(t, turns.Load())
	require.Less(t, turns.Load(), int64(yields/4))
}

func TestNoSpinWithoutAnotherProcessor(t *testing.T) {
	defer cpu.Recount()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	cpu.Recount()
	require.False(t, cpu.CanSpin())
}
