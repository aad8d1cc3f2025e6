package workload

import (
	"sync"
	"time"

	xsemaphore "golang.org/x/sync/semaphore"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

// The semaphores. Each must have all its permits back at the end.
var (
	XSemaphore = Lock{Name: "x/sync/semaphore", New: func(s *Setup) Loop {
		l := xsemaphore.NewWeighted(int64(s.Permits))
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.TryAcquire(int64(s.Permits)) }
		return func(w *Worker) {
			for w.Next() {
				must(l.Acquire(w.ctx, 1))
				w.Share()
				l.Release(1)
			}
		}
	}, Locker: func(s *Setup) sync.Locker {
		l := xsemaphore.NewWeighted(int64(s.Permits))
		return permit(s, func() { must(l.Acquire(s.ctx, 1)) }, func() { l.Release(1) })
	}}

	ChannelSemaphore = Lock{Name: "channel", New: func(s *Setup) Loop {
		c := make(chan struct{}, s.Permits)
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return len(c) == 0 }
		return func(w *Worker) {
			for w.Next() {
				c <- struct{}{}
				w.Share()
				<-c
			}
		}
	}, Locker: func(s *Setup) sync.Locker {
		c := make(chan struct{}, s.Permits)
		return permit(s, func() { c <- struct{}{} }, func() { <-c })
	}}

	Weighted = Lock{Name: "semaphore.Weighted", New: func(s *Setup) Loop {
		l := semaphore.NewWeighted(int64(s.Permits))
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.InUse() == 0 }
		return func(w *Worker) {
			for w.Next() {
				must(l.Acquire(w.ctx, 1))
				w.Share()
				l.Release(1)
			}
		}
	}, Locker: func(s *Setup) sync.Locker {
		l := semaphore.NewWeighted(int64(s.Permits))
		return permit(s, func() { must(l.Acquire(s.ctx, 1)) }, func() { l.Release(1) })
	}}

	// Its limits are never reached, so this shows what overload control costs those who are served.
	Limited = Lock{Name: "semaphore.Weighted+limits", New: func(s *Setup) Loop {
		l := semaphore.NewWeighted(int64(s.Permits))
		l.SetMaxWaiting(s.Goroutines)
		l.SetMaxDelay(time.Hour)
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.InUse() == 0 && l.Stats().Refused == 0 }
		return func(w *Worker) {
			for w.Next() {
				must(l.AcquirePriority(w.ctx, 1, 1))
				w.Share()
				l.Release(1)
			}
		}
	}}

	Counting = Lock{Name: "semaphore.Counting", New: func(s *Setup) Loop {
		l := semaphore.NewCounting(int64(s.Permits))
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.Value() == int64(s.Permits) }
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}, Locker: func(s *Setup) sync.Locker {
		l := semaphore.NewCounting(int64(s.Permits))
		return permit(s, l.Wait, l.Signal)
	}}

	Strong = Lock{Name: "semaphore.Strong", New: func(s *Setup) Loop {
		l := semaphore.NewStrong(int64(s.Permits))
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.Value() == int64(s.Permits) }
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}, Locker: func(s *Setup) sync.Locker {
		l := semaphore.NewStrong(int64(s.Permits))
		return permit(s, l.Wait, l.Signal)
	}}

	Binary = Lock{Name: "semaphore.Binary", New: func(s *Setup) Loop {
		l := semaphore.NewBinary(true)
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.Value() == int64(s.Permits) }
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}, Locker: func(s *Setup) sync.Locker {
		l := semaphore.NewBinary(true)
		return permit(s, l.Wait, l.Signal)
	}}
)
