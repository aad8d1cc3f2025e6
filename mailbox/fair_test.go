package mailbox_test

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

// On one processor, a scanner that is preempted only while it scans must not keep a sender
// out. Its match yields, to stand in for that preemption. The bound is in scans, not in time.
func TestScannersStarveNobody(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const scanners, sends = 3, 50
	b := mailbox.New[int](mailbox.Unbounded)
	require.NoError(t, b.TrySend(0))
	var scans, sent atomic.Int64
	locktest.Each(1+scanners, func(id int) {
		for id > 0 && sent.Load() < sends && scans.Load() < 100*sends {
			assert.NoError(t, b.TrySend(-1))
			_, err := b.ReceiveIf(context.Background(), func(v int) bool {
				if v == 0 {
					runtime.Gosched()
				}
				return v < 0
			})
			assert.NoError(t, err)
			scans.Add(1)
		}
		for ; id == 0 && sent.Load() < sends; sent.Add(1) {
			runtime.Gosched()
			before := scans.Load()
			assert.NoError(t, b.Send(t.Context(), 1))
			assert.LessOrEqual(t, scans.Load()-before, int64(4*scanners))
		}
	})
}

func TestDoneContextDoesNotWaitForAScan(t *testing.T) {
	b := mailbox.New[int](2)
	require.NoError(t, b.TrySend(1))
	done, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := b.ReceiveIf(t.Context(), func(int) bool {
		require.Equal(t, context.Canceled, locktest.Go(func(context.Context) error { return b.Send(done, 2) }).Err())
		return true
	})
	require.NoError(t, err)
}
