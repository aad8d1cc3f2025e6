package rwlock_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// oneKey lets a key run the tests of a whole lock.
type oneKey struct {
	*rwlock.Keyed[string]
	key string
}

func (l oneKey) Lock()                                  { l.Keyed.Lock(l.key) }
func (l oneKey) TryLock() bool                          { return l.Keyed.TryLock(l.key) }
func (l oneKey) LockContext(ctx context.Context) error  { return l.Keyed.LockContext(ctx, l.key) }
func (l oneKey) Unlock()                                { l.Keyed.Unlock(l.key) }
func (l oneKey) RLock()                                 { l.Keyed.RLock(l.key) }
func (l oneKey) TryRLock() bool                         { return l.Keyed.TryRLock(l.key) }
func (l oneKey) RLockContext(ctx context.Context) error { return l.Keyed.RLockContext(ctx, l.key) }
func (l oneKey) RUnlock()                               { l.Keyed.RUnlock(l.key) }
func (l oneKey) RLocker() sync.Locker                   { return keyReader{l} }

type keyReader struct{ oneKey }

func (l keyReader) Lock()   { l.RLock() }
func (l keyReader) Unlock() { l.RUnlock() }

func TestKeysAreIndependent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var k rwlock.Keyed[string]
		var calls []*Call
		for i := range 200 { // enough for each stripe to have several
			l := oneKey{&k, strconv.Itoa(i)}
			require.True(t, l.TryLock())
			calls = append(calls, Start(l.RLockContext))
		}
		for left := range calls {
			i := left * 7 % len(calls)
			require.Equal(t, len(calls)-left, k.Waiting())
			Blocked(t, calls[i])
			k.Unlock(strconv.Itoa(i))
			Returned(t, nil, calls[i])
			k.RUnlock(strconv.Itoa(i))
		}
	})
}

func TestIdleKeysTakeNoMemory(t *testing.T) {
	if lockgraph.Enabled {
		t.Skip("the detector remembers idle keys")
	}
	var k rwlock.Keyed[int]
	before := Heap()
	for key := range Scale(40_000) {
		k.RLock(key)
		require.False(t, k.TryLock(key))
	}
	for key := range Scale(40_000) {
		k.RUnlock(key)
		k.Lock(key)
		require.False(t, k.TryRLock(key))
		k.Unlock(key)
	}
	require.Less(t, Heap()-before, int64(64<<10))
	runtime.KeepAlive(&k)
}

// Under -race this also shows that the table, which hides from the detector, causes no report.
func TestKeysExcludeWhileEntriesComeAndGo(t *testing.T) {
	type row struct {
		table string
		id    any
	}
	excludes(t, strconv.Itoa)
	excludes(t, func(i int) row { return row{fmt.Sprint("table", i), [2]string{"id", strconv.Itoa(i)}} })
}

func excludes[K comparable](t *testing.T, key func(int) K) {
	var k rwlock.Keyed[K]
	var counts [100]int
	rounds := Scale(20) * len(counts)
	Each(8, func(id int) {
		for round := range rounds {
			i := (round + id/4) % len(counts)
			if id%2 == 0 {
				k.Lock(key(i))
				seen := counts[i]
				runtime.Gosched()
				counts[i] = seen + 1
				k.Unlock(key(i))
			} else {
				k.RLock(key(i))
				seen := counts[i]
				runtime.Gosched()
				assert.Equal(t, seen, counts[i])
				k.RUnlock(key(i))
				k.Waiting() // it walks the entries of others
			}
		}
	})
	for _, n := range counts {
		require.Equal(t, 4*rounds/len(counts), n)
	}
}

func TestKeyedRefusesKeysThatCannotBeFoundAgain(t *testing.T) {
	var k rwlock.Keyed[any]
	for _, call := range []func(any){
		k.Lock, k.Unlock, k.RLock, k.RUnlock, func(key any) { k.TryLock(key) }, func(key any) { k.TryRLock(key) },
	} {
		require.PanicsWithValue(t, "rwlock: key is not equal to itself (NaN)", func() { call(math.NaN()) })
		require.PanicsWithError(t, "runtime error: comparing uncomparable type []int", func() { call([]int{}) })
	}
	require.True(t, k.TryLock(1.5))
}

func TestAReadersKeyIsNotReadPastItsUse(t *testing.T) {
	var k rwlock.Keyed[string]
	buffer := []byte("alice")
	view := unsafe.String(&buffer[0], len(buffer))
	k.RLock(view)
	Each(1, func(int) { k.RLock("alice") })
	k.RUnlock(view)
	copy(buffer, "bobby")
	require.False(t, k.TryLock("alice"))
	require.True(t, k.TryLock("bobby"))
	k.RUnlock("alice")
}

func ExampleKeyed() {
	var files rwlock.Keyed[string]

	files.RLock("a.txt")
	defer files.RUnlock("a.txt")
	fmt.Println("write a.txt:", files.TryLock("a.txt"))
	fmt.Println("write b.txt:", files.TryLock("b.txt"))
	files.Unlock("b.txt")
	// Output:
	// write a.txt: false
	// write b.txt: true
}
