package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func testTheNeighbours(p *explore.Program, n int) (pickUp, putDown func(int)) {
	lock, state := lesson.Named(p, "lock", semaphore.NewBinary(true)), lesson.Array(p, "state", n, "thinking")
	var mayEat []*semaphore.Binary
	for i := range n {
		mayEat = append(mayEat, lesson.Named(p, fmt.Sprint("mayEat", i), semaphore.NewBinary(false)))
	}
	test := func(i int) {
		if state[i].Load() == "hungry" && state[left(i, n)].Load() != "eating" && state[right(i, n)].Load() != "eating" {
			state[i].Store("eating")
			mayEat[i].Signal()
		}
	}
	pickUp = func(i int) {
		lock.Wait()
		state[i].Store("hungry")
		test(i)
		lock.Signal()
		mayEat[i].Wait()
	}
	putDown = func(i int) {
		lock.Wait()
		state[i].Store("thinking")
		test(left(i, n))
		test(right(i, n))
		lock.Signal()
	}
	return pickUp, putDown
}

var states = lesson.Variant{
	Name:  "states",
	Shows: "A state each, and a test of the neighbours.",
	Why: `She takes both forks or none, so there is no deadlock, and two can eat. But her neighbours
		can overlap so that one of them is always eating.`,
	Cases: working(testTheNeighbours),
}
