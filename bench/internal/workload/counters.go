package workload

import (
	"sync/atomic"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/cerrojo-go/cerrojo/atomicx"
)

// The counters.
var (
	AtomicCounter = Lock{Name: "atomic.Int64", New: func(s *Setup) Loop {
		c := apart[atomic.Int64]()
		s.Verify = func(ops int64) bool { return c.Load() == ops }
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}

	XCounter = Lock{Name: "xsync.Counter", New: func(s *Setup) Loop {
		c := xsync.NewCounter()
		s.Verify = func(ops int64) bool { return c.Value() == ops }
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}

	Counter = Lock{Name: "atomicx.Counter", New: func(s *Setup) Loop {
		c := apart[atomicx.Counter]()
		s.Verify = func(ops int64) bool { return c.Load() == ops }
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}

	Float64 = Lock{Name: "atomicx.Float64", New: func(s *Setup) Loop {
		c := apart[atomicx.Float64]()
		s.Verify = func(ops int64) bool { return c.Load() == float64(ops) }
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}
)
