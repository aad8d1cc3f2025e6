package locktest

import (
	"flag"
	"runtime"
	"testing"

	"go.uber.org/goleak"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
)

// Main is the TestMain of every package. It fails on a leaked goroutine or a finding of
// the deadlock detector, and seeds rapid, so that a run repeats unless
// -rapid.seed says otherwise.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1965", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	RejectReports()
	goleak.VerifyTestMain(m, goleak.Cleanup(lockgraph.Exit), goleak.IgnoreAnyFunction("runtime.handleEvent")) // wasm's own
}

// Scale returns n, or a twentieth of it under -short, which emulators use.
func Scale(n int) int {
	if testing.Short() {
		return max(1, n/20)
	}
	return n
}

// Until yields until cond holds. The test's timeout catches one that never does.
func Until(cond func() bool) {
	for !cond() {
		runtime.Gosched()
	}
}

// Heap returns the bytes that are reachable.
func Heap() int64 {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

// Behind returns a zero T that lies behind one byte, where a 32-bit processor
// would fault on a 64-bit word that does not align itself.
func Behind[T any]() *T {
	return &new(struct {
		_ byte
		v T
	}).v
}
