package rwlock

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// In a convoy the readers queue before the writer is served, so nobody joins between its turn and
// theirs. One writer in 500 µs is no quick queue, but fifty readers are.
func TestReaderPhasesCountTowardsAConvoy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l PhaseFair
		var wg sync.WaitGroup
		for phase := range 2 {
			l.RLock()
			wg.Go(l.Lock)
			synctest.Wait()
			for range 50 {
				wg.Go(l.RLock)
			}
			synctest.Wait()
			l.RUnlock()
			time.Sleep(500 * time.Microsecond)
			l.Downgrade() // it admits the readers as Unlock does, and does not yield
			wg.Wait()
			yielded := false
			l.rw.convoy.YieldWhile(func() bool { yielded = true; return false })
			require.Equal(t, phase > 0, yielded)
			for range 50 + 1 {
				l.RUnlock()
			}
		}
	})
}
