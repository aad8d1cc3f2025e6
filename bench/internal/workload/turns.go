package workload

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// A ring lets goroutines take turns in the order of their ids. The first that
// has no more to do closes it, which lets the others leave.
type ring struct {
	size, turn int
	closed     bool
}

func (r *ring) ready(w *Worker) bool { return r.turn == w.id || r.closed }

// pass takes w's turn if more is true, and reports whether w should go on.
func (r *ring) pass(w *Worker, more bool) bool {
	if r.closed = r.closed || !more; r.closed {
		return false
	}
	w.Write()
	r.turn = (r.turn + 1) % r.size
	return true
}

// The condition variables. An operation is one turn. Each goroutine waits on a
// condition of its own, so that a turn wakes only the next. The exceptions are Region,
// which has no conditions, and SyncCondBroadcast, the code that a Region replaces.
var (
	SyncCond = Lock{Name: "sync.Cond", New: func(s *Setup) Loop {
		l, r, turns := apart[sync.Mutex](), &ring{size: s.Goroutines}, make([]*sync.Cond, s.Goroutines)
		for id := range turns {
			turns[id] = sync.NewCond(l)
		}
		return func(w *Worker) {
			mine, next := turns[w.id], turns[(w.id+1)%len(turns)]
			for more := true; more; {
				more = w.Next()
				l.Lock()
				for !r.ready(w) {
					mine.Wait()
				}
				more = r.pass(w, more)
				next.Signal()
				l.Unlock()
			}
		}
	}}

	SyncCondBroadcast = Lock{Name: "sync.Cond+broadcast", New: func(s *Setup) Loop {
		l, r := apart[sync.Mutex](), &ring{size: s.Goroutines}
		c := sync.NewCond(l)
		return func(w *Worker) {
			for more := true; more; {
				more = w.Next()
				l.Lock()
				for !r.ready(w) {
					c.Wait()
				}
				more = r.pass(w, more)
				c.Broadcast()
				l.Unlock()
			}
		}
	}}

	ChannelRing = Lock{Name: "channel", New: func(s *Setup) Loop {
		r, turns := &ring{size: s.Goroutines}, make([]chan struct{}, s.Goroutines)
		for id := range turns {
			turns[id] = make(chan struct{}, 1)
		}
		turns[0] <- struct{}{}
		return func(w *Worker) {
			mine, next := turns[w.id], turns[(w.id+1)%len(turns)]
			for more := true; more; {
				more = w.Next()
				<-mine
				more = r.pass(w, more)
				next <- struct{}{}
			}
		}
	}}

	Mesa          = monitorWith("monitor.Mesa", monitor.Mesa)
	Hoare         = monitorWith("monitor.Hoare", monitor.Hoare)
	SignalAndWait = monitorWith("monitor.SignalAndWait", monitor.SignalAndWait)
	SignalAndExit = monitorWith("monitor.SignalAndExit", monitor.SignalAndExit)

	Region = Lock{Name: "monitor.Region", New: func(s *Setup) Loop {
		region := monitor.NewRegion(ring{size: s.Goroutines})
		return func(w *Worker) {
			more := true
			ready := func(r *ring) bool { return r.ready(w) }
			pass := func(r *ring) { more = r.pass(w, more) }
			for more {
				more = w.Next()
				must(region.When(w.ctx, ready, pass))
			}
		}
	}}

	Cond = Lock{Name: "mutex.Cond", New: func(s *Setup) Loop {
		l, r, turns := apart[mutex.Mutex](), &ring{size: s.Goroutines}, make([]*mutex.Cond, s.Goroutines)
		for id := range turns {
			turns[id] = mutex.NewCond(l)
		}
		return func(w *Worker) {
			mine, next := turns[w.id], turns[(w.id+1)%len(turns)]
			for more := true; more; {
				more = w.Next()
				l.Lock()
				for !r.ready(w) {
					mine.Wait()
				}
				more = r.pass(w, more)
				next.Signal()
				l.Unlock()
			}
		}
	}}
)

func monitorWith(name string, d monitor.Discipline) Lock {
	return Lock{Name: name, New: func(s *Setup) Loop {
		m, r := monitor.New(d), &ring{size: s.Goroutines}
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
}
