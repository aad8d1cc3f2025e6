package workload

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestRunOnLockedThreadsEndsWithoutItsTimekeeper(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const length = 20 * time.Millisecond
		spec, m := Spec{Goroutines: 1, Threads: true}, method{length: length}
		data := newShared(&Setup{Spec: spec}, m)
		v := &data.window
		v.began = time.Now()
		for w := newWorker(t.Context(), 0, spec, data, m); w.Next(); {
			require.Less(t, time.Since(v.began), 4*length)
			time.Sleep(10 * time.Microsecond)
		}
		require.GreaterOrEqual(t, v.closed.time.Sub(v.opened.time), length)
	})
}
