package workload

import (
	"sync/atomic"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/cerrojo-go/cerrojo/atomicx"
)

// The counters.
var (
	AtomicCounter = Lock{"atomic.Int64", func(s *Setup) Loop {
		c := apart[atomic.Int64]()
		s.Verify = func(ops int64) bool { return c.Load() == ops }
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}

	XCounter = Lock{"xsync.Counter", func(s *Setup) Loop {
		c := xsync.NewCounter()
		s.Verify = func(ops int64) bool { return c.Value() == ops }
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}

	Counter = Lock{"atomicx.Counter", func(s *Setup) Loop {
		c := apart[atomicx.Counter]()
		s.Verify = func(ops int64) bool { return c.Load() == ops }
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}

	Float64 = Lock{"atomicx.Float64", func(s *Setup) Loop {
		c := apart[atomicx.Float64]()
		s.Verify = func(ops int64) bool { return c.Load() == float64(ops) }
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}
)
