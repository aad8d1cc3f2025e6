package main

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore/classic"
)

const each = 2 // disks, and tapes

// A pool is some disks and some tapes, of which a job takes any.
type pool struct{ disks, tapes *classic.Semaphore }

func newPool(p *explore.Program) pool {
	return pool{lesson.Named(p, "disks", classic.NewSemaphore(each)), lesson.Named(p, "tapes", classic.NewSemaphore(each))}
}

func useBoth(first, second *classic.Semaphore) func() {
	return func() {
		first.Wait()
		second.Wait()
		first.Signal()
		second.Signal()
	}
}

// twoSmallJobs adds two jobs that need one device each, and call work while they have it.
func twoSmallJobs(work func(*explore.Program, pool)) lesson.Program {
	return func(p *explore.Program) {
		d := newPool(p)
		useOne := func(device *classic.Semaphore) func() {
			return func() {
				device.Wait()
				work(p, d)
				device.Signal()
			}
		}
		p.Go("backup", useBoth(d.disks, d.tapes))
		p.Go("restore", useBoth(d.tapes, d.disks))
		p.Go("check", useOne(d.disks))
		p.Go("rewind", useOne(d.tapes))
	}
}

func untilBothWait(p *explore.Program, d pool) {
	p.Quiesce()
	if d.disks.Value() < 0 && d.tapes.Value() < 0 {
		lesson.Show(p, "backup and restore both wait")
	}
}

func twoOfEach(p *explore.Program) {
	d := newPool(p)
	p.Go("backup1", useBoth(d.disks, d.tapes))
	p.Go("backup2", useBoth(d.disks, d.tapes))
	p.Go("restore1", useBoth(d.tapes, d.disks))
	p.Go("restore2", useBoth(d.tapes, d.disks))
}

var units = lesson.Variant{
	Name:  "units",
	Shows: "The same jobs, with two disks and two tapes.",
	Why: `With one unit of each resource a cycle is a deadlock. With several it need not be: check and
		rewind are outside the cycle, so they finish and give their units back. It is a deadlock only if
		every holder of those units waits too.`,
	Cases: slices.Concat(
		lesson.Under("beside two small jobs",
			lesson.Explored("all finish", twoSmallJobs(func(*explore.Program, pool) {})),
			graphOf(lesson.Explored("", twoSmallJobs(untilBothWait)), byCalls(each))),
		lesson.Under("two of each job", withGraph(lesson.Explored("all finish", twoOfEach), byCalls(each))...),
	),
}
