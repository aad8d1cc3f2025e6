package workload

import (
	"context"
	"strconv"

	"golang.org/x/sync/singleflight"

	"github.com/cerrojo-go/cerrojo/mutex"
)

// The shared calls. Each operation draws one of Spec.Keys keys. The section runs on the call's
// goroutine, for the worker that started the call, which sleeps meanwhile.
var (
	// This is how a Group is used when a caller must be able to leave.
	Singleflight = Lock{Name: "singleflight+select", keyed: true, New: func(s *Setup) Loop {
		g, keys := apart[singleflight.Group](), keyNames(s)
		return func(w *Worker) {
			load := func() (any, error) { w.Write(); return w, nil }
			for w.Next() {
				select {
				case r := <-g.DoChan(keys[w.Key()], load):
					must(r.Err)
				case <-w.ctx.Done():
				}
			}
		}
	}}

	Flight = Lock{Name: "mutex.Flight", keyed: true, New: func(s *Setup) Loop {
		g, keys := apart[mutex.Flight[string, *Worker]](), keyNames(s)
		s.Verify = func(int64) bool { return g.Waiting() == 0 }
		return func(w *Worker) {
			load := func(context.Context) (*Worker, error) { w.Write(); return w, nil }
			for w.Next() {
				_, err := g.Do(w.ctx, keys[w.Key()], load)
				must(err)
			}
		}
	}}
)

func keyNames(s *Setup) []string {
	names := make([]string, max(s.Keys, 1))
	for i := range names {
		names[i] = "key-" + strconv.Itoa(i)
	}
	return names
}
