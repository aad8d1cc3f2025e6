package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func barberShop(p *explore.Program) {
	const chairs = 1
	customers, barberReady := semaphore.NewStrong(0), semaphore.NewStrong(0)
	lock, waiting := semaphore.NewBinary(true), 0
	haircuts, served := 0, explore.NewVar(p, "served", 0)

	open, closeShop := p.Context("opening hours")
	p.Go("barber", func() {
		for customers.WaitContext(open) == nil { // here he sleeps
			lock.Wait()
			waiting--
			barberReady.Signal()
			lock.Signal()
			haircuts++
			p.Yield()
		}
	})
	for range 3 {
		p.Go("customer", func() {
			if lock.Wait(); waiting == chairs {
				lock.Signal()
				return
			}
			waiting++
			customers.Signal()
			lock.Signal()
			barberReady.Wait()
			served.Update(lesson.Plus(1))
		})
	}
	p.Go("evening", func() { p.Quiesce(); closeShop() })
	p.Finally(func() {
		p.Assert(haircuts == served.Load(), "a haircut without a customer")
		p.Printf("%d served", haircuts)
	})
}

var barber = lesson.Variant{
	Name:  "barber",
	Shows: "The sleeping barber, with one waiting chair and three customers.",
	Why: `A customer who finds the chair taken leaves, so the number served varies. Nobody who stays
		is forgotten, because the semaphores remember a signal that comes before its wait.`,
	Cases: []lesson.Case{
		lesson.Explored("how many are served", barberShop, lesson.Coarse),
	},
}
