//go:build deadlock

package deadlock_test

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/mutex"
)

// BenchmarkNested is for profiling. The command bench compares the same work with go-deadlock.
func BenchmarkNested(b *testing.B) {
	var outer, inner mutex.Mutex
	b.ReportAllocs()
	for b.Loop() {
		outer.Lock()
		inner.Lock()
		inner.Unlock()
		outer.Unlock()
	}
}
