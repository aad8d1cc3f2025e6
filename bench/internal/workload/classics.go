package workload

import (
	monitor "github.com/cerrojo-go/cerrojo/monitor/classic"
	rwlock "github.com/cerrojo-go/cerrojo/rwlock/classic"
	semaphore "github.com/cerrojo-go/cerrojo/semaphore/classic"
	"github.com/cerrojo-go/cerrojo/spinlock/classic"
)

// The locks that need only loads and stores.
var (
	Dekker = Lock{Name: "classic.Dekker", New: func(*Setup) Loop {
		l := apart[classic.Dekker]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Peterson = Lock{Name: "classic.Peterson", New: func(*Setup) Loop {
		l := apart[classic.Peterson]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Filter = Lock{Name: "classic.Filter", New: func(s *Setup) Loop {
		l := classic.NewFilter(s.Goroutines)
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Dijkstra = Lock{Name: "classic.Dijkstra", New: func(s *Setup) Loop {
		l := classic.NewDijkstra(s.Goroutines)
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Knuth = Lock{Name: "classic.Knuth", New: func(s *Setup) Loop {
		l := classic.NewKnuth(s.Goroutines)
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Bakery = Lock{Name: "classic.Bakery", New: func(s *Setup) Loop {
		l := classic.NewBakery(s.Goroutines)
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}
)

// The textbook's semaphores, and what it builds on them.
var (
	ClassicSemaphore = Lock{Name: "classic.Semaphore", New: func(s *Setup) Loop {
		l := semaphore.NewSemaphore(s.Permits)
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.Value() == s.Permits }
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}}

	ClassicBinary = Lock{Name: "classic.Binary", New: func(s *Setup) Loop {
		l := semaphore.NewBinary(s.Permits)
		s.Sharers, s.Verify = s.Permits, func(int64) bool { return l.Value() == s.Permits }
		return func(w *Worker) {
			for w.Next() {
				l.Wait()
				w.Share()
				l.Signal()
			}
		}
	}}

	ReadersFirst = Lock{Name: "classic.ReadersFirst", New: func(*Setup) Loop {
		l := apart[rwlock.ReadersFirst]()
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

	WritersFirst = Lock{Name: "classic.WritersFirst", New: func(*Setup) Loop {
		l := apart[rwlock.WritersFirst]()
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

	ClassicMonitor = Lock{Name: "classic.Monitor", New: func(s *Setup) Loop {
		m, r := monitor.New(), &ring{size: s.Goroutines}
		turns := make([]*monitor.Cond, s.Goroutines)
		for id := range turns {
			turns[id] = m.NewCond()
		}
		return func(w *Worker) {
			mine, next := turns[w.id], turns[(w.id+1)%len(turns)]
			for more := true; more; {
				more = w.Next()
				m.Enter()
				for !r.ready(w) {
					mine.Wait()
				}
				more = r.pass(w, more)
				next.Signal()
				m.Exit()
			}
		}
	}}
)
