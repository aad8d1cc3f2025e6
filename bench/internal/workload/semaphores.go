package workload

import (
	xsemaphore "golang.org/x/sync/semaphore"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

// The semaphores. Each must have all its permits back at the end.
var (
	XSemaphore = Lock{"x/sync/semaphore", func(s *Setup) Loop {
		l := xsemaphore.NewWeighted(int64(s.Permits))
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.TryAcquire(int64(s.Permits)) }
		return func(w *Worker) {
			for w.Next() {
				must(l.Acquire(w.ctx, 1))
				w.Share()
				l.Release(1)
			}
		}
	}}

	ChannelSemaphore = Lock{"channel", func(s *Setup) Loop {
		c := make(chan struct{}, s.Permits)
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return len(c) == 0 }
		return func(w *Worker) {
			for w.Next() {
				c <- struct{}{}
				w.Share()
				<-c
			}
		}
	}}

	Weighted = Lock{"semaphore.Weighted", func(s *Setup) Loop {
		l := semaphore.NewWeighted(int64(s.Permits))
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.InUse() == 0 }
		return func(w *Worker) {
			for w.Next() {
				must(l.Acquire(w.ctx, 1))
				w.Share()
				l.Release(1)
			}
		}
	}}

	Counting = Lock{"semaphore.Counting", func(s *Setup) Loop {
		l := semaphore.NewCounting(int64(s.Permits))
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.Value() == int64(s.Permits) }
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}}

	Strong = Lock{"semaphore.Strong", func(s *Setup) Loop {
		l := semaphore.NewStrong(int64(s.Permits))
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.Value() == int64(s.Permits) }
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}}

	Binary = Lock{"semaphore.Binary", func(s *Setup) Loop {
		l := semaphore.NewBinary(true)
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.Value() == int64(s.Permits) }
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}}
)
