package cluster_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"
)

// A contender locks one name, with a client and a session of its own, which
// concurrency.Mutex needs.
type contender func() (unlock func())

// sides makes a contender of ours, and one of the peer's.
var sides = [2]func(w *world, ttl time.Duration) contender{
	func(w *world, ttl time.Duration) contender {
		m, ctx := w.open(w.client(w.endpoints), ttl).Mutex("m"), w.Context()
		return func() func() {
			hold := must(m.Lock(ctx))
			return func() { must(0, hold.Release(ctx)) }
		}
	},
	func(w *world, ttl time.Duration) contender {
		session := must(concurrency.NewSession(w.client(w.endpoints), concurrency.WithContext(context.Background()), concurrency.WithTTL(int(ttl.Seconds()))))
		w.Cleanup(func() { must(0, session.Close()) })
		m, ctx := concurrency.NewMutex(session, w.prefix+"/v1/peer"), w.Context()
		return func() func() {
			must(0, m.Lock(ctx))
			return func() { must(0, m.Unlock(ctx)) }
		}
	},
}

func (w *world) contenders(side, n int, ttl time.Duration) (all []contender) {
	for range n {
		all = append(all, sides[side](w, ttl))
	}
	return all
}

// compare runs the two sides in turn on one server, and reports their median times and the ratio.
func compare(b *testing.B, contenders int, unit string, measure func(w *world, all []contender) float64) {
	w := newWorld(b)
	all := [2][]contender{w.contenders(0, contenders, long), w.contenders(1, contenders, long)}
	var times [2][]float64
	for b.Loop() {
		for _, side := range [][]int{{0, 1}, {1, 0}}[len(times[0])%2] {
			times[side] = append(times[side], measure(w, all[side]))
		}
	}
	median := func(side int) float64 { return slices.Sorted(slices.Values(times[side]))[len(times[side])/2] }
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(0), "ours-"+unit)
	b.ReportMetric(median(1), "peer-"+unit)
	b.ReportMetric(median(0)/median(1), "ratio")
}

// BenchmarkMutex times a lock and an unlock, of ours and of concurrency.Mutex.
func BenchmarkMutex(b *testing.B) {
	const batch = 200
	for _, contenders := range []int{1, 16} {
		b.Run(fmt.Sprint("contenders=", contenders), func(b *testing.B) {
			compare(b, contenders, "µs", func(_ *world, all []contender) float64 {
				var taken atomic.Int64
				began := time.Now()
				each(contenders, func(id int) {
					for taken.Add(1) <= batch {
						all[id]()()
					}
				})
				return float64(time.Since(began).Microseconds()) / batch
			})
		})
	}
}

const crowd = 1000

// lineUp has the first contender hold and the others wait. drain lets them all through.
func (w *world) lineUp(all []contender) (drain func()) {
	count := func() int64 {
		return must(w.admin.Get(w.Context(), w.prefix+"/", clientv3.WithPrefix(), clientv3.WithCountOnly())).Count
	}
	unlock, before := all[0](), count()
	var wg sync.WaitGroup
	for i, lock := range all[1:] {
		wg.Go(func() { lock()() })
		if waiters := int64(i + 1); waiters%50 == 0 {
			w.until(func() bool { return count() == before+waiters })
		}
	}
	time.Sleep(time.Second) // for the last watches to open
	return func() { unlock(); wg.Wait() }
}

// BenchmarkDrain times a queue of 1,000 from the holder's release to the last waiter's.
func BenchmarkDrain(b *testing.B) {
	compare(b, 1+crowd, "s", func(w *world, all []contender) float64 {
		drain := w.lineUp(all)
		began := time.Now()
		drain()
		return time.Since(began).Seconds()
	})
}
