package workload

import (
	"github.com/cerrojo-go/cerrojo/spinlock/classic"
)

// The locks that need only loads and stores.
var (
	Dekker = Lock{"classic.Dekker", func(*Setup) Loop {
		l := apart[classic.Dekker]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Peterson = Lock{"classic.Peterson", func(*Setup) Loop {
		l := apart[classic.Peterson]()
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Filter = Lock{"classic.Filter", func(s *Setup) Loop {
		l := classic.NewFilter(s.Goroutines)
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Dijkstra = Lock{"classic.Dijkstra", func(s *Setup) Loop {
		l := classic.NewDijkstra(s.Goroutines)
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Knuth = Lock{"classic.Knuth", func(s *Setup) Loop {
		l := classic.NewKnuth(s.Goroutines)
		return func(w *Worker) {
			for w.Next() {
				l.Lock(w.id)
				w.Write()
				l.Unlock(w.id)
			}
		}
	}}

	Bakery = Lock{"classic.Bakery", func(s *Setup) Loop {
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
