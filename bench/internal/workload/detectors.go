//go:build deadlock

package workload

import (
	godeadlock "github.com/sasha-s/go-deadlock"

	"github.com/cerrojo-go/cerrojo/mutex"
)

// detectors compares our deadlock detector with go-deadlock, each at its defaults.
// The section has a second lock inside it, so that there is an order to check.
func detectors() []Family {
	theirs := Lock{Name: "go-deadlock.Mutex", New: func(*Setup) Loop {
		outer, inner := apart[godeadlock.Mutex](), apart[godeadlock.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				outer.Lock()
				inner.Lock()
				w.Write()
				inner.Unlock()
				outer.Unlock()
			}
		}
	}}
	ours := Lock{Name: "mutex.Mutex", New: func(*Setup) Loop {
		outer, inner := apart[mutex.Mutex](), apart[mutex.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				outer.Lock()
				inner.Lock()
				w.Write()
				inner.Unlock()
				outer.Unlock()
			}
		}
	}}
	return []Family{{"detector", "Deadlock detectors", "two nested sections", []Member{{Lock: theirs, Role: Peer}, {Lock: ours, Role: Ours}}}}
}
