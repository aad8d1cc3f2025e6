package workload

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// The exclusive locks.
var (
	SyncMutex = Lock{Name: "sync.Mutex", New: func(*Setup) Loop {
		l := apart[sync.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}, Locker: zero[sync.Mutex]}

	ChannelLock = Lock{Name: "channel+select", New: func(*Setup) Loop {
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

	Mutex = Lock{Name: "mutex.Mutex", New: func(*Setup) Loop {
		l := apart[mutex.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}, Locker: zero[mutex.Mutex]}

	MutexContext = Lock{Name: "mutex.Mutex+ctx", New: func(*Setup) Loop {
		l := apart[mutex.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				must(l.LockContext(w.ctx))
				w.Write()
				l.Unlock()
			}
		}
	}}

	Keyed = Lock{Name: "mutex.Keyed", New: func(*Setup) Loop {
		l := apart[mutex.Keyed[int]]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock(1)
				w.Write()
				l.Unlock(1)
			}
		}
	}}

	TAS = Lock{Name: "spinlock.TAS", New: func(*Setup) Loop {
		l := apart[spinlock.TAS]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}, Locker: zero[spinlock.TAS]}

	CAS = Lock{Name: "spinlock.CAS", New: func(*Setup) Loop {
		l := apart[spinlock.CAS]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}, Locker: zero[spinlock.CAS]}

	Ticket = Lock{Name: "spinlock.Ticket", New: func(*Setup) Loop {
		l := apart[spinlock.Ticket]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}, Locker: zero[spinlock.Ticket]}

	MCS = Lock{Name: "spinlock.MCS", New: func(*Setup) Loop {
		l := apart[spinlock.MCS]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock()
				w.Write()
				l.Unlock()
			}
		}
	}, Locker: zero[spinlock.MCS]}

	Bounded = Lock{Name: "spinlock.Bounded", New: func(s *Setup) Loop {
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
