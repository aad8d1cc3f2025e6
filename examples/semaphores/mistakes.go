package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func signalBeforeWait(p *explore.Program) (enter, exit func(int)) {
	free := sem(p, "free", 1)
	return func(int) { free.Signal() }, func(int) { free.Wait() }
}

func waitTwice(p *explore.Program) (enter, exit func(int)) {
	free := sem(p, "free", 1)
	return func(int) { free.Wait() }, func(int) { free.Wait() }
}

func waitsSwapped(p *explore.Program) {
	b := newBuffer(p, 1)
	p.Go("producer", func() { b.put(1) })
	p.Go("consumer", func() {
		b.lock()
		b.full.Wait()
		b.unlock()
		b.empty.Signal()
	})
}

func oppositeOrders(p *explore.Program) {
	s, q := sem(p, "S", 1), sem(p, "Q", 1)
	p.Go("P0", func() { s.Wait(); q.Wait(); s.Signal(); q.Signal() })
	p.Go("P1", func() { q.Wait(); s.Wait(); q.Signal(); s.Signal() })
}

var mistakes = lesson.Variant{
	Name:  "mistakes",
	Shows: "Four ways to misuse a semaphore.",
	Why: `Nothing ties a signal to a wait, or one semaphore to another. In each deadlock a process
		sleeps while it holds what its waker needs.`,
	Cases: []lesson.Case{
		lesson.Explored("signal before wait", lesson.Visits(signalBeforeWait, 1, 1)),
		lesson.Explored("wait twice", lesson.Visits(waitTwice, 1, 1)),
		lesson.Explored("the buffer's two waits swapped", waitsSwapped),
		lesson.Explored("two semaphores in opposite orders", oppositeOrders),
	},
}
