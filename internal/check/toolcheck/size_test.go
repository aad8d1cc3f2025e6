//go:build (amd64 || arm64) && !race && !explore && !deadlock

package toolcheck_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
	"github.com/cerrojo-go/cerrojo/spinlock/classic"
)

// Users put these in their own structs, at times by the million. The sizes are those of commit 6c80f8b.
func TestNoTypeHasGrown(t *testing.T) {
	for typ, released := range map[reflect.Type]int{
		reflect.TypeFor[atomicx.Backoff]():       32,
		reflect.TypeFor[atomicx.Counter]():       16,
		reflect.TypeFor[atomicx.Flag]():          4,
		reflect.TypeFor[atomicx.Float64]():       8,
		reflect.TypeFor[atomicx.Word]():          4,
		reflect.TypeFor[spinlock.Bounded]():      64,
		reflect.TypeFor[spinlock.CAS]():          4,
		reflect.TypeFor[spinlock.MCS]():          24,
		reflect.TypeFor[spinlock.TAS]():          4,
		reflect.TypeFor[spinlock.Ticket]():       8,
		reflect.TypeFor[classic.Bakery]():        72,
		reflect.TypeFor[classic.Dekker]():        20,
		reflect.TypeFor[classic.Dijkstra]():      56,
		reflect.TypeFor[classic.Filter]():        72,
		reflect.TypeFor[classic.Knuth]():         56,
		reflect.TypeFor[classic.Peterson]():      20,
		reflect.TypeFor[mutex.Cond]():            112,
		reflect.TypeFor[mutex.Keyed[int]]():      8,
		reflect.TypeFor[mutex.Mutex]():           16,
		reflect.TypeFor[semaphore.Binary]():      104,
		reflect.TypeFor[semaphore.Counting]():    24,
		reflect.TypeFor[semaphore.Strong]():      104,
		reflect.TypeFor[semaphore.Weighted]():    232,
		reflect.TypeFor[rwlock.Keyed[int]]():     8,
		reflect.TypeFor[rwlock.PhaseFair]():      128,
		reflect.TypeFor[rwlock.RWMutex]():        48,
		reflect.TypeFor[rwlock.ReaderPriority](): 128,
		reflect.TypeFor[rwlock.Seq[int]]():       56,
		reflect.TypeFor[rwlock.Sharded]():        280,
		reflect.TypeFor[rwlock.WriterPriority](): 128,
		reflect.TypeFor[barrier.Cyclic]():        168,
		reflect.TypeFor[barrier.Latch]():         24,
		reflect.TypeFor[barrier.Phaser]():        72,
		reflect.TypeFor[monitor.Cond]():          56,
		reflect.TypeFor[monitor.Monitor]():       104,
		reflect.TypeFor[monitor.Region[int]]():   112,
		reflect.TypeFor[mailbox.Box[int]]():      88,
	} {
		assert.LessOrEqual(t, int(typ.Size()), released, "the bytes of a %v", typ)
	}
}
