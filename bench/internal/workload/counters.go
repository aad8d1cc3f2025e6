package workload

import (
	"github.com/puzpuzpuz/xsync/v4"

	"github.com/cerrojo-go/cerrojo/atomicx"
)

// The counters.
var (
	XCounter = Lock{"xsync.Counter", func(Spec) Loop {
		c := xsync.NewCounter()
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}

	Counter = Lock{"atomicx.Counter", func(Spec) Loop {
		c := apart[atomicx.Counter]()
		return func(w *Worker) {
			for w.Next() {
				c.Add(1)
			}
		}
	}}
)
