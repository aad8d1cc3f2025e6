package mutex_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// BenchmarkProfile reports the median time of a section with the mutex profile off and on, in
// alternating runs. Holders that yield make nearly every call park, which is the worst case.
func BenchmarkProfile(b *testing.B) {
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(0))
	for _, holder := range []string{"busy", "yields"} {
		for _, wait := range []string{"plain", "context"} {
			b.Run(holder+"/"+wait, func(b *testing.B) {
				fractions := []int{0, 100, 1}
				times := make([][]float64, len(fractions))
				for b.Loop() {
					for i, fraction := range fractions {
						runtime.SetMutexProfileFraction(fraction)
						times[i] = append(times[i], timeSection(holder == "yields", wait == "context"))
					}
				}
				for i, fraction := range fractions {
					slices.Sort(times[i])
					b.ReportMetric(times[i][len(times[i])/2], fmt.Sprintf("ns/section@%d", fraction))
				}
			})
		}
	}
}

func timeSection(yields, cancellable bool) (ns float64) {
	const goroutines, sections = 8, 5000
	var m mutex.Mutex
	began := time.Now()
	locktest.Each(goroutines, func(int) {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		if !cancellable {
			ctx = context.Background()
		}
		for range sections {
			_ = m.LockContext(ctx) // it is not cancelled
			if yields {
				runtime.Gosched()
			}
			m.Unlock()
		}
	})
	return float64(time.Since(began)) / (goroutines * sections)
}
