package workload

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/mutex"
)

// The keyed locks again, with two keys for each section, as for a transfer between accounts.
var (
	SortedMap = Lock{Name: "sorted-map+sync.Mutex", keyed: true, New: func(*Setup) Loop {
		m := newLockMap[sync.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				a, b := w.Key(), w.Key()
				a, b = min(a, b), max(a, b)
				first, second := m.use(a), m.use(b)
				if first.lock.Lock(); b != a {
					second.lock.Lock()
				}
				if w.Write(); b != a {
					second.lock.Unlock()
				}
				first.lock.Unlock()
				m.drop(a, first)
				m.drop(b, second)
			}
		}
	}}

	LockAll = Lock{Name: "mutex.Keyed.LockAll", keyed: true, New: func(*Setup) Loop {
		l := apart[mutex.Keyed[int]]()
		return func(w *Worker) {
			for w.Next() {
				unlock, err := l.LockAll(w.ctx, w.Key(), w.Key())
				must(err)
				w.Write()
				unlock()
			}
		}
	}}
)
