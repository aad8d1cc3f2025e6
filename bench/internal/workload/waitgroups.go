package workload

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/barrier"
)

// forks is how many goroutines one operation of a fork and join starts.
const forks = 4

// The wait groups.
var (
	// All goroutines count their sections in one group, as a server counts its requests.
	SyncTasks = Lock{Name: "sync.WaitGroup", New: func(*Setup) Loop {
		g := apart[sync.WaitGroup]()
		return func(w *Worker) {
			for w.Next() {
				g.Add(1)
				w.Share()
				g.Done()
			}
		}
	}}

	Tasks = Lock{Name: "barrier.WaitGroup", New: func(s *Setup) Loop {
		g := apart[barrier.WaitGroup]()
		s.Verify = func(int64) bool { return g.Count() == 0 }
		return func(w *Worker) {
			for w.Next() {
				g.Add(1)
				w.Share()
				g.Done()
			}
		}
	}}

	// Each goroutine starts tasks in a group of its own, runs its section, and waits for them.
	SyncForkJoin = Lock{Name: "sync.WaitGroup+Go", New: func(*Setup) Loop {
		return func(w *Worker) {
			g := apart[sync.WaitGroup]()
			for w.Next() {
				for range forks {
					g.Go(func() {})
				}
				w.Share()
				g.Wait()
			}
		}
	}}

	ForkJoin = Lock{Name: "barrier.WaitGroup+Go", New: func(*Setup) Loop {
		return func(w *Worker) {
			g := apart[barrier.WaitGroup]()
			for w.Next() {
				for range forks {
					g.Go(func() {})
				}
				w.Share()
				g.Wait()
			}
		}
	}}
)
