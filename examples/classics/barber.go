package main

import (
	"context"
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

const chairs = 1

// shop is the solution. The barber calls the next customer with call, and one who stays takes a chair with sit.
func shop(open context.Context, p *explore.Program, call, sit func()) (barber func(), visit func() (served bool)) {
	customers, barberReady := lesson.Named(p, "customers", semaphore.NewStrong(0)), lesson.Named(p, "barberReady", semaphore.NewStrong(0))
	lock, waiting := lesson.Named(p, "lock", semaphore.NewBinary(true)), explore.NewVar(p, "waiting", 0)
	barber = func() {
		for customers.WaitContext(open) == nil { // here he sleeps
			lock.Wait()
			waiting.Store(waiting.Load() - 1)
			call()
			barberReady.Signal()
			lock.Signal()
		}
	}
	visit = func() bool {
		if lock.Wait(); waiting.Load() == chairs {
			lock.Signal()
			return false
		}
		p.Yield() // he walks to the chair
		waiting.Store(waiting.Load() + 1)
		sit()
		customers.Signal()
		lock.Signal()
		barberReady.Wait()
		return true
	}
	return barber, visit
}

func aDay(p *explore.Program) {
	seated, called, served := explore.NewVar(p, "seated", 0), explore.NewVar(p, "called", 0), explore.NewVar(p, "served", 0)
	open, closeShop := p.Context("opening hours")
	barber, visit := shop(open, p, func() {
		p.Assert(seated.Update(lesson.Plus(-1)) >= 0, "the barber calls a customer who is not there")
		called.Update(lesson.Plus(1))
	}, func() {
		p.Assert(seated.Update(lesson.Plus(1)) <= chairs, "more customers wait than there are chairs")
	})
	p.Go("barber", barber)
	for i := range 3 {
		p.Go(fmt.Sprint("customer", i+1), func() {
			if visit() {
				p.Assert(served.Update(lesson.Plus(1)) <= called.Load(), "a customer is served before the barber calls")
			}
		})
	}
	p.Go("evening", func() { p.Quiesce(); closeShop() })
	p.Finally(func() {
		p.Assert(seated.Load() == 0 && called.Load() == served.Load(), "a customer who stayed was not served")
		p.Printf("%d served", served.Load())
	})
}

var barber = lesson.Variant{
	Name:  "barber",
	Shows: "The sleeping barber, with one waiting chair and three customers.",
	Why: `A customer who finds the chair taken leaves, so the number served varies. Nobody who stays
		is forgotten, because the semaphores remember a signal that comes before its wait.`,
	Cases: []lesson.Case{
		lesson.Explored("how many are served", aDay, lesson.Coarse),
	},
}
