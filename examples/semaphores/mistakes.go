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

func noWait(p *explore.Program) (enter, exit func(int)) {
	free := sem(p, "free", 1)
	enter = func(i int) {
		if i != 1 { // P1 forgets
			free.Wait()
		}
	}
	return enter, func(int) { free.Signal() }
}

func noSignal(p *explore.Program) (enter, exit func(int)) {
	free := sem(p, "free", 1)
	exit = func(i int) {
		if i != 1 { // P1 forgets
			free.Signal()
		}
	}
	return func(int) { free.Wait() }, exit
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
	Shows: "Six ways to misuse a semaphore.",
	Why: `Nothing ties a signal to a wait, or one semaphore to another. Without its wait a process
		walks in on the holder. In each deadlock a permit that the sleeper needs is never given back.`,
	Cases: []lesson.Case{
		lesson.Explored("signal before wait", lesson.Visits(signalBeforeWait, 1, 1)),
		lesson.Explored("wait twice", lesson.Visits(waitTwice, 1, 1)),
		lesson.Explored("the buffer's two waits swapped", waitsSwapped),
		lesson.Explored("two semaphores in opposite orders", oppositeOrders),
		lesson.Explored("a wait left out", lesson.Visits(noWait, 1, 1)),
		lesson.Explored("a signal left out", lesson.Visits(noSignal, 1, 1)),
	},
}
