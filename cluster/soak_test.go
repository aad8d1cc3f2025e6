//go:build faults

package cluster_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/cerrojo-go/cerrojo/cluster"
)

func TestLinearizableThroughAChangeOfLeader(t *testing.T) {
	t.Parallel()
	w, stopLeader := threeMembers(t)
	checkHistory(w, []*cluster.Session{w.session(), w.session()}, 300, func(progress *atomic.Int64) {
		w.until(func() bool { return progress.Load() > 500 })
		stopLeader()
	})
}

func TestLinearizableThroughCutsAndCompactions(t *testing.T) {
	t.Parallel()
	w, _ := threeMembers(t)
	p := w.proxy()
	checkHistory(w, []*cluster.Session{w.session(), w.open(w.client(p.endpoints()), long)}, 300, func(progress *atomic.Int64) {
		for cut := range int64(8) {
			w.until(func() bool { return progress.Load() > 300*cut })
			p.cut()
			time.Sleep(100 * time.Millisecond)
			must(w.admin.Compact(t.Context(), must(w.admin.Put(t.Context(), "other", "")).Header.Revision))
			p.mend()
		}
	})
}

func TestSilentWatchFarBackOnlyCostsTime(t *testing.T) { waitWithASilentWatch(t, 10) }
