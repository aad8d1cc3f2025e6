package cpu_test

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

func TestStoreReleaseWritesOneWord(t *testing.T) {
	var w [3]cpu.Word
	w[0].Store(1)
	w[2].Store(3)
	cpu.Pause(0) // must not count down from zero
	w[1].StoreRelease(0xFFFF_FFFE)
	require.Equal(t, []uint32{1, 0xFFFF_FFFE, 3}, []uint32{w[0].Load(), w[1].Load(), w[2].Load()})
}

// Every lock here, and Go's runtime, rests on this. CONTRIBUTING.md names an
// emulator that breaks it.
func TestALoadNeverPassesAStore(t *testing.T) {
	require.Zero(t, locktest.StoresPassed(locktest.Scale(20_000), func(mine, yours *cpu.Word) uint32 {
		mine.Store(1)
		return yours.Load()
	}), "sync/atomic is not sequentially consistent on this machine")
}

func TestRecountFollowsGOMAXPROCS(t *testing.T) {
	defer cpu.Recount()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	cpu.Recount()
	require.Equal(t, 1, cpu.Procs())
	runtime.GOMAXPROCS(runtime.NumCPU() + 1) // as when the process is given more cores than it started with
	cpu.Recount()
	require.Equal(t, runtime.GOMAXPROCS(0), cpu.Procs()) // which on wasm is still 1
}

// Nobody calls Recount when the runtime, or the program, changes GOMAXPROCS.
func TestProcsFollowsGOMAXPROCSUnasked(t *testing.T) {
	defer cpu.Recount()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, n := range []int{1, runtime.NumCPU(), 1} {
		runtime.GOMAXPROCS(n)
		for range 1 << 16 { // the chance that none of these counts again is e^-64
			cpu.Procs()
		}
		require.Equal(t, n, cpu.Procs())
	}
}

func TestGoroutinesSpreadOverStripes(t *testing.T) {
	const n = 64
	s := cpu.NewStripes()
	locktest.Each(n, func(int) {
		s.Mine().Add(1)
		locktest.Until(func() bool { return s.Sum() == n }) // keep this stack from being reused
	})
	for i := range s {
		require.Less(t, s[i].Load(), int64(n/2))
	}
}
