package workload

import (
	"sync"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/cerrojo-go/cerrojo/rwlock"
)

// The reader-writer locks.
var (
	SyncRWMutex = Lock{"sync.RWMutex", func(*Setup) Loop {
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
	}}

	RBMutex = Lock{"xsync.RBMutex", func(*Setup) Loop {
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

	ReaderPriority = Lock{"rwlock.ReaderPriority", func(*Setup) Loop {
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
	}}

	WriterPriority = Lock{"rwlock.WriterPriority", func(*Setup) Loop {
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
	}}

	PhaseFair = Lock{"rwlock.PhaseFair", func(*Setup) Loop {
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
	}}

	Sharded = Lock{"rwlock.Sharded", func(*Setup) Loop {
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
	}}
)
