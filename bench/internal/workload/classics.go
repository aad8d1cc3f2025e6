package workload

import (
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
