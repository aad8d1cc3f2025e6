package workload

import (
	"sync"
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/rwlock"
)

// A snapshot is four words that a writer keeps equal.
type snapshot struct{ a, b, c, d int64 }

func (s *snapshot) advance() { *s = snapshot{s.a + 1, s.b + 1, s.c + 1, s.d + 1} }

// The ways to share a small value. An operation copies it or changes it, and has no section.
var (
	LockedSnapshot = Lock{Name: "sync.RWMutex+copy", New: func(*Setup) Loop {
		l, value := apart[sync.RWMutex](), apart[snapshot]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					l.RLock()
					s := *value
					l.RUnlock()
					w.inspect(s)
				} else {
					l.Lock()
					value.advance()
					l.Unlock()
				}
			}
		}
	}}

	PointerSnapshot = Lock{Name: "atomic.Pointer", New: func(*Setup) Loop {
		writers, value := apart[sync.Mutex](), apart[atomic.Pointer[snapshot]]()
		value.Store(new(snapshot))
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					w.inspect(*value.Load())
				} else {
					writers.Lock()
					s := *value.Load()
					s.advance()
					value.Store(&s)
					writers.Unlock()
				}
			}
		}
	}}

	Seq = Lock{Name: "rwlock.Seq", New: func(*Setup) Loop {
		l := apart[rwlock.Seq[snapshot]]()
		return func(w *Worker) {
			for w.Next() {
				if w.Reading() {
					w.inspect(l.Load())
				} else {
					l.Update((*snapshot).advance)
				}
			}
		}
	}}
)

// inspect fails the run if s is torn.
func (w *Worker) inspect(s snapshot) {
	if s.a != s.b || s.a != s.c || s.a != s.d {
		w.data.violated.Store(true)
	}
}
