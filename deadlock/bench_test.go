//go:build deadlock

package deadlock_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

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

// BenchmarkManyLocks holds a random set of 2,000 locks at once, again and again. The time for
// each lock must depend neither on the size of the set nor on how many calls have gone before.
func BenchmarkManyLocks(b *testing.B) {
	const all, calls = 2000, 100
	ways := map[string]func(*testing.B) func(keys []int){
		"LockAll": func(b *testing.B) func([]int) {
			var k mutex.Keyed[int]
			return func(keys []int) {
				unlock, err := k.LockAll(b.Context(), keys...)
				require.NoError(b, err)
				unlock()
			}
		},
		"sorted": func(*testing.B) func([]int) {
			locks := make([]mutex.Mutex, all)
			return func(keys []int) {
				slices.Sort(keys)
				for _, key := range keys {
					locks[key].Lock()
					defer locks[key].Unlock()
				}
			}
		},
	}
	for _, way := range slices.Sorted(maps.Keys(ways)) {
		for _, n := range []int{100, 1000} {
			b.Run(fmt.Sprint(way, "/", n), func(b *testing.B) {
				var spent [calls]time.Duration
				for b.Loop() {
					lockAll := ways[way](b)
					for call := range calls {
						keys, began := rand.Perm(all)[:n], time.Now()
						lockAll(keys)
						spent[call] += time.Since(began)
					}
				}
				for _, call := range []int{1, 3, 40, calls} {
					b.ReportMetric(spent[call-1].Seconds()*1e6/float64(b.N*n), fmt.Sprintf("µs/lock@%d", call))
				}
			})
		}
	}
}

func BenchmarkNestedContended(b *testing.B) {
	var outer, inner mutex.Mutex
	b.SetParallelism(4)
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			outer.Lock()
			inner.Lock()
			inner.Unlock()
			outer.Unlock()
		}
	})
}
