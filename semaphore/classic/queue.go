package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A queue is what the textbooks leave to the kernel: a FIFO list of processes, with block
// and wakeup. Every method needs the semaphore's lock.
//
// rwlock/classic hides that lock from the race detector, so the list must be hidden too.
// That is why these methods are norace, and why the list is not a wait.List.
type queue struct{ first, last *process }

// A process is one sleeping goroutine.
type process struct {
	id    int // lets an exploration tell one order of the queue from another
	next  *process
	lock  *lock
	sleep wait.Cond
	woken cpu.Word // orders the waker's past before the sleeper's future
}

var processes wait.Pool[process]

//go:norace
func (q *queue) empty() bool { return q.first == nil }

// block puts the caller at the back, and releases l and sleeps as one step, so
// that no wakeup can be lost between the two.
//
//go:norace
func (q *queue) block(l *lock) {
	p := processes.Get()
	p.id, p.lock, p.sleep.L = cpu.ID(), l, p
	if q.empty() {
		q.first = p
	} else {
		q.last.next = p
	}
	q.last = p

	p.sleep.Wait()
	p.woken.Swap(0)
	p.next, p.lock = nil, nil
	processes.Put(p)
}

// wakeup takes the first process out, and lets it go on.
//
//go:norace
func (q *queue) wakeup() {
	p := q.first
	q.first = p.next
	if q.empty() {
		q.last = nil
	}
	p.woken.Store(1)
	p.sleep.Signal()
}

// Unlock is called by sleep.Wait, once p can be woken.
//
//go:norace
func (p *process) Unlock() { p.lock.release() }

// Lock is called by sleep.Wait, once p has been woken. It has its permit, and needs no lock.
func (p *process) Lock() {}
