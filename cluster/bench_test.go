package cluster_test

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"go.etcd.io/etcd/client/v3/concurrency"
)

// BenchmarkMutex runs ours and concurrency.Mutex in turn on one server, and reports
// the median time of a lock and unlock for each, and their ratio. Each contender has
// its own client and session, which concurrency.Mutex needs.
func BenchmarkMutex(b *testing.B) {
	for _, contenders := range []int{1, 16} {
		b.Run(fmt.Sprint("contenders=", contenders), func(b *testing.B) {
			w, ctx := newWorld(b), b.Context()
			var sides [2][]func()
			for range contenders {
				ours := w.session().Mutex("m")
				session := must(concurrency.NewSession(w.client(w.endpoints), concurrency.WithContext(context.Background())))
				b.Cleanup(func() { must(0, session.Close()) })
				theirs := concurrency.NewMutex(session, w.prefix+"/theirs")
				sides[0] = append(sides[0], func() { must(0, must(ours.Lock(ctx)).Release(ctx)) })
				sides[1] = append(sides[1], func() { must(0, theirs.Lock(ctx)); must(0, theirs.Unlock(ctx)) })
			}
			const batch = 200
			var times [2][]float64
			for b.Loop() {
				for _, side := range [][]int{{0, 1}, {1, 0}}[len(times[0])%2] {
					var taken atomic.Int64
					began := time.Now()
					each(contenders, func(id int) {
						for taken.Add(1) <= batch {
							sides[side][id]()
						}
					})
					times[side] = append(times[side], float64(time.Since(began).Microseconds())/batch)
				}
			}
			median := func(side int) float64 { return slices.Sorted(slices.Values(times[side]))[len(times[side])/2] }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(0), "ours-µs")
			b.ReportMetric(median(1), "peer-µs")
			b.ReportMetric(median(0)/median(1), "ratio")
		})
	}
}
