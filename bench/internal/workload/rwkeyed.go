package workload

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/rwlock"
)

// The keyed reader-writer locks.
var (
	RWMutexMap = Lock{Name: "map+sync.RWMutex", keyed: true, New: func(*Setup) Loop {
		m := newLockMap[sync.RWMutex]()
		return func(w *Worker) {
			for w.Next() {
				key := w.Key()
				e := m.use(key)
				if w.Reading() {
					e.lock.RLock()
					w.Share()
					e.lock.RUnlock()
				} else {
					e.lock.Lock()
					w.Write()
					e.lock.Unlock()
				}
				m.drop(key, e)
			}
		}
	}}

	RWKeyed = Lock{Name: "rwlock.Keyed", keyed: true, New: func(*Setup) Loop {
		l := apart[rwlock.Keyed[int]]()
		return func(w *Worker) {
			for w.Next() {
				if key := w.Key(); w.Reading() {
					l.RLock(key)
					w.Share()
					l.RUnlock(key)
				} else {
					l.Lock(key)
					w.Write()
					l.Unlock(key)
				}
			}
		}
	}}
)
