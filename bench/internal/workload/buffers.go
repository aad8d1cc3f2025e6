package workload

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// senders returns how many of the goroutines send: those with an even id.
func senders(s Spec) int { return (s.Goroutines + 1) / 2 }

func (w *Worker) sends() bool { return w.id%2 == 0 }

// A buffer is a ring of Spec.Permits slots. Its takers go on until it is empty and
// the last sender has left.
type buffer struct {
	slots            []int64
	head, n, senders int
}

func newBuffer(s *Setup) *buffer {
	b := apart[buffer]()
	b.slots, b.senders = make([]int64, s.Permits), senders(s.Spec)
	return b
}

func (b *buffer) full() bool    { return b.n == len(b.slots) }
func (b *buffer) starved() bool { return b.n == 0 && b.senders > 0 }

func (b *buffer) put(w *Worker) {
	b.slots[(b.head+b.n)%len(b.slots)] = w.ops
	b.n++
	w.carried += w.ops
	w.Write()
}

// take reports whether there was a value. It runs the section only if the run goes on.
func (b *buffer) take(w *Worker) bool {
	if b.n == 0 {
		return false
	}
	w.carried -= b.slots[b.head]
	b.head, b.n = (b.head+1)%len(b.slots), b.n-1
	if w.phase != closed {
		w.Write()
	}
	return true
}

// The bounded buffers. Each has the same design: two conditions, and Signal.
var (
	SyncCondBuffer = Lock{Name: "sync.Cond", New: func(s *Setup) Loop {
		l, b := apart[sync.Mutex](), newBuffer(s)
		notFull, notEmpty := sync.NewCond(l), sync.NewCond(l)
		return func(w *Worker) {
			if w.sends() {
				for w.Next() {
					l.Lock()
					for b.full() {
						notFull.Wait()
					}
					b.put(w)
					notEmpty.Signal()
					l.Unlock()
				}
				l.Lock()
				if b.senders--; b.senders == 0 {
					notEmpty.Broadcast()
				}
				l.Unlock()
				return
			}
			for more := true; more; {
				w.Next()
				l.Lock()
				for b.starved() {
					notEmpty.Wait()
				}
				more = b.take(w)
				notFull.Signal()
				l.Unlock()
			}
		}
	}}

	CondBuffer = Lock{Name: "mutex.Cond", New: func(s *Setup) Loop {
		l, b := apart[mutex.Mutex](), newBuffer(s)
		notFull, notEmpty := mutex.NewCond(l), mutex.NewCond(l)
		return func(w *Worker) {
			if w.sends() {
				for w.Next() {
					l.Lock()
					for b.full() {
						notFull.Wait()
					}
					b.put(w)
					notEmpty.Signal()
					l.Unlock()
				}
				l.Lock()
				if b.senders--; b.senders == 0 {
					notEmpty.Broadcast()
				}
				l.Unlock()
				return
			}
			for more := true; more; {
				w.Next()
				l.Lock()
				for b.starved() {
					notEmpty.Wait()
				}
				more = b.take(w)
				notFull.Signal()
				l.Unlock()
			}
		}
	}}

	MesaBuffer = Lock{Name: "monitor.Mesa", New: func(s *Setup) Loop {
		l, b := monitor.New(monitor.Mesa), newBuffer(s)
		notFull, notEmpty := l.NewCond(), l.NewCond()
		return func(w *Worker) {
			if w.sends() {
				for w.Next() {
					l.Enter()
					for b.full() {
						notFull.Wait()
					}
					b.put(w)
					notEmpty.Signal()
					l.Exit()
				}
				l.Enter()
				if b.senders--; b.senders == 0 {
					notEmpty.Broadcast()
				}
				l.Exit()
				return
			}
			for more := true; more; {
				w.Next()
				l.Enter()
				for b.starved() {
					notEmpty.Wait()
				}
				more = b.take(w)
				notFull.Signal()
				l.Exit()
			}
		}
	}}
)
