package workload

import (
	"context"
	"sync"

	"github.com/cerrojo-go/cerrojo/barrier"
)

// The barriers.
var (
	CondBarrier = Lock{Name: "sync.Cond-barrier", New: func(s *Setup) Loop {
		b := apart[condBarrier]()
		b.parties, b.cond.L = s.Goroutines, &b.mu
		s.Verify = func(ops int64) bool { return ops == int64(b.round)*int64(b.parties) }
		return func(w *Worker) {
			for w.Round() {
				b.await()
			}
		}
	}}

	// This is the barrier that a Go program writes when a wait must be cancellable.
	ChannelBarrier = Lock{Name: "channel-barrier+select", New: func(s *Setup) Loop {
		mu, arrived, round := apart[sync.Mutex](), 0, make(chan struct{})
		s.Verify = func(int64) bool { return arrived == 0 }
		return func(w *Worker) {
			for w.Round() {
				mu.Lock()
				over := round
				if arrived++; arrived == s.Goroutines {
					arrived, round = 0, make(chan struct{})
					mu.Unlock()
					close(over)
					continue
				}
				mu.Unlock()
				select {
				case <-over:
				case <-w.ctx.Done():
				}
			}
		}
	}}

	// This is the peer of Latch, and is used as it is.
	WaitGroup = Lock{Name: "sync.WaitGroup", New: func(s *Setup) Loop {
		fresh := func() *sync.WaitGroup {
			g := new(sync.WaitGroup)
			g.Add(s.Goroutines)
			return g
		}
		groups := [3]*sync.WaitGroup{1: fresh()}
		return func(w *Worker) {
			for w.Round() {
				if w.id == 0 {
					groups[(w.ops+1)%3] = fresh()
				}
				g := groups[w.ops%3]
				g.Done()
				g.Wait()
			}
		}
	}}

	Cyclic = Lock{Name: "barrier.Cyclic", New: func(s *Setup) Loop {
		b := barrier.NewCyclic(s.Goroutines, nil)
		s.Verify = func(int64) bool { return b.Waiting() == 0 && !b.Broken() }
		return func(w *Worker) {
			for w.Round() {
				_, err := b.Await(context.Background())
				must(err)
			}
		}
	}}

	CyclicContext = Lock{Name: "barrier.Cyclic+ctx", New: func(s *Setup) Loop {
		b := barrier.NewCyclic(s.Goroutines, nil)
		s.Verify = func(int64) bool { return b.Waiting() == 0 && !b.Broken() }
		return func(w *Worker) {
			for w.Round() {
				_, err := b.Await(w.ctx)
				must(err)
			}
		}
	}}

	Phaser = Lock{Name: "barrier.Phaser", New: func(s *Setup) Loop {
		b := barrier.NewPhaser(s.Goroutines)
		s.Verify = func(ops int64) bool { return ops == int64(b.Phase())*int64(s.Goroutines) }
		return func(w *Worker) {
			for w.Round() {
				must(b.Await(context.Background(), b.Arrive()))
			}
		}
	}}

	// A latch opens once, so goroutine 0 makes the next while the others use this one.
	Latch = Lock{Name: "barrier.Latch", New: func(s *Setup) Loop {
		latches := [3]*barrier.Latch{1: barrier.NewLatch(s.Goroutines)}
		s.Verify = func(ops int64) bool { return latches[ops/int64(s.Goroutines)%3].Count() == 0 }
		return func(w *Worker) {
			for w.Round() {
				if w.id == 0 {
					latches[(w.ops+1)%3] = barrier.NewLatch(s.Goroutines)
				}
				l := latches[w.ops%3]
				l.CountDown()
				must(l.Await(context.Background()))
			}
		}
	}}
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
