package workload

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// The exclusive locks.
var (
	SyncMutex = Lock{"sync.Mutex", func(*Setup) Loop {
		l := apart[sync.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	ChannelLock = Lock{"channel+select", func(*Setup) Loop {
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

	Mutex = Lock{"mutex.Mutex", func(*Setup) Loop {
		l := apart[mutex.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	MutexContext = Lock{"mutex.Mutex+ctx", func(*Setup) Loop {
		l := apart[mutex.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				must(l.LockContext(w.ctx))
				w.Write()
				l.Unlock()
			}
		}
	}}

	Keyed = Lock{"mutex.Keyed", func(*Setup) Loop {
		l := apart[mutex.Keyed[int]]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock(1)
				w.Write()
				l.Unlock(1)
			}
		}
	}}

	TAS = Lock{"spinlock.TAS", func(*Setup) Loop {
		l := apart[spinlock.TAS]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	CAS = Lock{"spinlock.CAS", func(*Setup) Loop {
		l := apart[spinlock.CAS]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	Ticket = Lock{"spinlock.Ticket", func(*Setup) Loop {
		l := apart[spinlock.Ticket]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	MCS = Lock{"spinlock.MCS", func(*Setup) Loop {
		l := apart[spinlock.MCS]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}}

	Bounded = Lock{"spinlock.Bounded", func(s *Setup) Loop {
		l := spinlock.NewBounded(s.Goroutines)
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}
)
