//go:build deadlock

package deadlock_test

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// Parallel tests may share a global lock. The search for a cycle then comes to a wait whose
// context belongs to a bubble that the searcher is not in.
func TestSearchPassesAWaitInAnotherBubble(t *testing.T) {
	for name, run := range map[string]func(*testing.T, func(*testing.T)){
		"from outside":  func(t *testing.T, f func(*testing.T)) { f(t) },
		"from a bubble": synctest.Test,
	} {
		t.Run(name, func(t *testing.T) {
			reports := record(t)
			var global spinlock.TAS
			var held, searched atomic.Bool
			await := func(flag *atomic.Bool) {
				for !flag.Load() {
					runtime.Gosched()
				}
			}
			var other sync.WaitGroup
			other.Go(func() {
				run(t, func(*testing.T) {
					await(&held)
					var own mutex.Mutex
					own.Lock()
					defer own.Unlock()
					// This runs only once the caller spins, with one processor.
					go searched.Store(true)
					global.Lock()
					defer global.Unlock()
				})
			})
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			synctest.Test(t, func(t *testing.T) {
				var inner mutex.Mutex
				inner.Lock()
				go func() {
					global.Lock()
					defer global.Unlock()
					assert.NoError(t, inner.LockContext(t.Context()))
					inner.Unlock()
				}()
				synctest.Wait()
				held.Store(true)
				await(&searched)
				inner.Unlock()
				synctest.Wait()
			})
			other.Wait()
			reports.expect(t)
		})
	}
}
