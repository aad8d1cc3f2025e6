package workload

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestEveryLockRunsEveryWay(t *testing.T) {
	for _, f := range Families() {
		for _, m := range f.Members {
			for _, s := range []Spec{
				{Goroutines: 1, Permits: 1},
				{Goroutines: 2, Permits: 1, Inside: 5, Outside: 5, Reads: 0.5, Holder: Yields},
				{Goroutines: 5, Permits: 2, Reads: 0.5, Holder: Sleeps, Inside: time.Nanosecond},
				{Goroutines: 4, Permits: 2, Keys: 3, Reads: 0.5, Inside: 5, Vary: true, Lines: MaxLines, Holder: Sometimes, Threads: true},
				{Goroutines: 3, Permits: 2, Reads: 0.5, Holder: Calls},
				{Goroutines: 3, Permits: 2, Reads: 0.5, Holder: Writes},
				{Goroutines: 2, Permits: 1, Keys: 3, Reads: 0.5, Lines: 2, Relay: true},
			} {
				if !m.Fits(s) {
					continue
				}
				r, err := Times(t.Context(), m.Lock, s, 20*s.Goroutines)
				require.NoError(t, err)
				if m.MinGoroutines == 2 { // the receivers take whatever the senders send
					require.EqualValues(t, 2*20*senders(s), r.Ops, m.Name)
				} else {
					require.EqualValues(t, 20*s.Goroutines, r.Ops, m.Name)
					require.InDelta(t, 1, r.Fairness, 1e-9)
				}

				r, err = Timed(t.Context(), m.Lock, s, time.Millisecond)
				require.NoError(t, err)
				require.GreaterOrEqual(t, r.Timings.Wait.TotalCount(), r.Ops-int64(s.Goroutines), m.Name)
				require.Positive(t, r.Ops)
			}
		}
	}
}

func TestWritingHoldersWriteAndLeaveNoFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	file, err := scratchFor(Writes)
	require.NoError(t, err)
	s := Spec{Goroutines: 1, Holder: Writes}
	w := newWorker(t.Context(), 1, s, newShared(&Setup{Spec: s}, method{}), method{})
	defer w.equip(file)()
	w.Write()
	info, err := file.file.Stat()
	require.NoError(t, err)
	require.EqualValues(t, 128, info.Size())
	require.NoError(t, file.failure())

	file.discard()
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, left)
	w.Write()
	require.ErrorIs(t, file.failure(), os.ErrClosed)

	t.Setenv("TMPDIR", filepath.Join(dir, "missing"))
	_, err = Times(t.Context(), Mutex, s, 1)
	require.ErrorContains(t, err, "no file to write to")
}

func TestBrokenLocksAreCaught(t *testing.T) {
	for want, l := range map[string]Lock{
		"final state": {Name: "leaky", New: func(s *Setup) Loop {
			s.Verify = func(int64) bool { return false }
			return func(w *Worker) { w.Next() }
		}},
		"left the counter":  {Name: "lossy", New: func(*Setup) Loop { return func(w *Worker) { w.writes++ } }},
		"not what was sent": {Name: "dropping", New: func(*Setup) Loop { return func(w *Worker) { w.carried++ } }},
		"too soon": {Name: "open", New: func(s *Setup) Loop {
			s.Sharers = 1
			return func(w *Worker) {
				for w.Next() && !w.data.violated.Load() {
					w.Share()
				}
			}
		}},
	} {
		_, err := Timed(t.Context(), l, Spec{Goroutines: 2, Holder: Yields, Background: 1}, time.Minute)
		require.ErrorContains(t, err, want)
	}
}

func TestInterruptDoesNotWaitForEveryTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		began, spec := time.Now(), Spec{Goroutines: 50, Holder: Sleeps, Inside: time.Second}
		_, err := Timed(ctx, Mutex, spec, time.Millisecond)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.LessOrEqual(t, time.Since(began), 2*time.Second)
		time.Sleep(time.Minute) // for the goroutines that it has left
	})
}

// In a bubble, time passes only in the sections, so the right figure is known.
func TestStartAndEndAreNotMeasured(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, length := range []time.Duration{time.Microsecond, 40 * time.Millisecond} {
			began := time.Now()
			r, err := For(t.Context(), Mutex, Spec{Goroutines: 512, Holder: Sleeps, Inside: 3 * time.Millisecond}, length)
			require.NoError(t, err)
			require.Equal(t, float64(3*time.Millisecond), r.NsPerOp())
			require.Less(t, time.Since(began), 100*time.Millisecond)
		}
	})
}
