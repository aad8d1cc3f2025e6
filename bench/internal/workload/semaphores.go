package workload

import (
	xsemaphore "golang.org/x/sync/semaphore"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

// The semaphores.
var (
	XSemaphore = Lock{"x/sync/semaphore", func(s Spec) Loop {
		l := xsemaphore.NewWeighted(int64(s.Permits))
		return func(w *Worker) {
			for w.Next() {
				must(l.Acquire(w.ctx, 1))
				w.Share()
				l.Release(1)
			}
		}
	}}

	Weighted = Lock{"semaphore.Weighted", func(s Spec) Loop {
		l := semaphore.NewWeighted(int64(s.Permits))
		return func(w *Worker) {
			for w.Next() {
				must(l.Acquire(w.ctx, 1))
				w.Share()
				l.Release(1)
			}
		}
	}}

	ChannelSemaphore = Lock{"channel", func(s Spec) Loop {
		c := make(chan struct{}, s.Permits)
		return func(w *Worker) {
			for w.Next() {
				c <- struct{}{}
				w.Share()
				<-c
			}
		}
	}}

	Counting = Lock{"semaphore.Counting", func(s Spec) Loop {
		l := semaphore.NewCounting(int64(s.Permits))
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}}

	Strong = Lock{"semaphore.Strong", func(s Spec) Loop {
		l := semaphore.NewStrong(int64(s.Permits))
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}}
)
