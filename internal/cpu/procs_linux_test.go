package cpu_test

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

type coreSet [128]uint64

func affinity(t *testing.T, call uintptr, set *coreSet) {
	_, _, errno := syscall.RawSyscall(call, 0, unsafe.Sizeof(*set), uintptr(unsafe.Pointer(set)))
	require.Zero(t, errno)
}

// The test starts itself again on one core, and there widens the set.
func TestSpinningFollowsTheCoresThatComeLater(t *testing.T) {
	if runtime.NumCPU() == 1 && os.Getenv("CERROJO_TEST_WIDEN") == "" || testing.Short() {
		return // there is no wider set, or an emulator, which cannot start the binary again
	}
	runtime.LockOSThread() // for good, since its set changes
	var set coreSet
	if os.Getenv("CERROJO_TEST_WIDEN") == "" {
		var one coreSet
		affinity(t, syscall.SYS_SCHED_GETAFFINITY, &set)
		for i, word := range set {
			if word != 0 {
				one[i] = word & -word
				break
			}
		}
		affinity(t, syscall.SYS_SCHED_SETAFFINITY, &one)
		defer affinity(t, syscall.SYS_SCHED_SETAFFINITY, &set)
		child := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$")
		child.Env = append(os.Environ(), "CERROJO_TEST_WIDEN=1")
		out, err := child.CombinedOutput()
		require.NoError(t, err, string(out))
		return
	}
	require.Equal(t, 1, runtime.NumCPU())
	runtime.GOMAXPROCS(2)
	cpu.Recount()
	require.False(t, cpu.CanSpin(), "two threads on one core")

	for i := range set {
		set[i] = ^uint64(0)
	}
	affinity(t, syscall.SYS_SCHED_SETAFFINITY, &set)
	cpu.Recount()
	require.Equal(t, 2, cpu.Procs())
	require.True(t, cpu.CanSpin())
}
