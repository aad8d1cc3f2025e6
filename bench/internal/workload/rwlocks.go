package workload

import (
	"sync"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// The reader-writer locks.
var (
	SyncRWMutex = Lock{Name: "sync.RWMutex", New: func(*Setup) Loop {
		l := apart[sync.RWMutex]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.RLock()
					w.Share()
					l.RUnlock()
				} else {
					l.Lock()
					w.Write()
					l.Unlock()
				}
			}
		}
	}, Locker: zero[sync.RWMutex]}

	RBMutex = Lock{Name: "xsync.RBMutex", New: func(*Setup) Loop {
		l := xsync.NewRBMutex()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					token := l.RLock()
					w.Share()
					l.RUnlock(token)
				} else {
					l.Lock()
					w.Write()
					l.Unlock()
				}
			}
		}
	}}

	RWMutex = Lock{Name: "rwlock.RWMutex", New: func(*Setup) Loop {
		l := apart[rwlock.RWMutex]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.RLock()
					w.Share()
					l.RUnlock()
				} else {
					l.Lock()
					w.Write()
					l.Unlock()
				}
			}
		}
	}, Locker: zero[rwlock.RWMutex]}

	ReaderPriority = Lock{Name: "rwlock.ReaderPriority", New: func(*Setup) Loop {
		l := apart[rwlock.ReaderPriority]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.RLock()
					w.Share()
					l.RUnlock()
				} else {
					l.Lock()
					w.Write()
					l.Unlock()
				}
			}
		}
	}, Locker: zero[rwlock.ReaderPriority]}

	WriterPriority = Lock{Name: "rwlock.WriterPriority", New: func(*Setup) Loop {
		l := apart[rwlock.WriterPriority]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.RLock()
					w.Share()
					l.RUnlock()
				} else {
					l.Lock()
					w.Write()
					l.Unlock()
				}
			}
		}
	}, Locker: zero[rwlock.WriterPriority]}

	PhaseFair = Lock{Name: "rwlock.PhaseFair", New: func(*Setup) Loop {
		l := apart[rwlock.PhaseFair]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.RLock()
					w.Share()
					l.RUnlock()
				} else {
					l.Lock()
					w.Write()
					l.Unlock()
				}
			}
		}
	}, Locker: zero[rwlock.PhaseFair]}

	Sharded = Lock{Name: "rwlock.Sharded", New: func(*Setup) Loop {
		l := apart[rwlock.Sharded]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.RLock()
					w.Share()
					l.RUnlock()
				} else {
					l.Lock()
					w.Write()
					l.Unlock()
				}
			}
		}
	}, Locker: zero[rwlock.Sharded]}
)

// The plain mutexes, under the same reads and writes.
var (
	SyncMutexForReads = Lock{Name: SyncMutex.Name, forReads: true, New: func(*Setup) Loop {
		l := apart[sync.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.Lock()
					w.Share()
				} else {
					l.Lock()
					w.Write()
				}
				l.Unlock()
			}
		}
	}, Locker: zero[sync.Mutex]}

	MutexForReads = Lock{Name: Mutex.Name, forReads: true, New: func(*Setup) Loop {
		l := apart[mutex.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.Lock()
					w.Share()
				} else {
					l.Lock()
					w.Write()
				}
				l.Unlock()
			}
		}
	}, Locker: zero[mutex.Mutex]}
)
