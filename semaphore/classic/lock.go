package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// A lock makes each operation on a semaphore indivisible. It waits busily, which is
// harmless because nobody sleeps while holding it.
type lock struct{ flag cpu.Word }

func (l *lock) testAndSet() (wasSet bool) { return l.flag.Swap(1) == 1 }

func (l *lock) acquire() {
	var b policy.Backoff
	for l.testAndSet() {
		b.Compete()
	}
}

func (l *lock) release() { l.flag.StoreRelease(0) }
