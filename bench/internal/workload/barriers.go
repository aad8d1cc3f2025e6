package workload

import (
	"context"
	"sync"

	"github.com/cerrojo-go/cerrojo/barrier"
)

// condBarrier is the barrier that a Go program writes for itself.
type condBarrier struct {
	mu                      sync.Mutex
	cond                    sync.Cond
	parties, arrived, round int
}

func (b *condBarrier) await() {
	b.mu.Lock()
	if b.arrived++; b.arrived == b.parties {
		b.arrived = 0
		b.round++
		b.cond.Broadcast()
	} else {
		for round := b.round; round == b.round; {
			b.cond.Wait()
		}
	}
	b.mu.Unlock()
}

// The barriers. An operation is one party's passage.
var (
	CondBarrier = Lock{"sync.Cond barrier", func(s Spec) Loop {
		b := apart[condBarrier]()
		b.parties, b.cond.L = s.Goroutines, &b.mu
		return func(w *Worker) {
			for w.Round() {
				b.await()
			}
		}
	}}

	Cyclic = Lock{"barrier.Cyclic", func(s Spec) Loop {
		b := barrier.NewCyclic(s.Goroutines, nil)
		return func(w *Worker) {
			for w.Round() {
				_, err := b.Await(context.Background())
				must(err)
			}
		}
	}}

	CyclicContext = Lock{"barrier.Cyclic+ctx", func(s Spec) Loop {
		b := barrier.NewCyclic(s.Goroutines, nil)
		return func(w *Worker) {
			for w.Round() {
				_, err := b.Await(w.ctx)
				must(err)
			}
		}
	}}
)
