package workload

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// The exclusive locks.
var (
	SyncMutex = Lock{"sync.Mutex", func(Spec) Loop {
		l := apart[sync.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	Mutex = Lock{"mutex.Mutex", func(Spec) Loop {
		l := apart[mutex.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	TAS = Lock{"spinlock.TAS", func(Spec) Loop {
		l := apart[spinlock.TAS]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	CAS = Lock{"spinlock.CAS", func(Spec) Loop {
		l := apart[spinlock.CAS]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	MutexContext = Lock{"mutex.Mutex.LockContext", func(Spec) Loop {
		l := apart[mutex.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				must(l.LockContext(w.ctx))
				w.Write()
				l.Unlock()
			}
		}
	}}

	ChannelLock = Lock{"channel", func(Spec) Loop {
		c := make(chan struct{}, 1)
		return func(w *Worker) {
			for w.Next() {
				select {
				case c <- struct{}{}:
				case <-w.ctx.Done():
					return
				}
				w.Write()
				<-c
			}
		}
	}}
)
