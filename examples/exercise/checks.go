package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func oneItem(p *explore.Program) {
	put, take := myMonitor(p)
	p.Go("producer", func() { put(7) })
	p.Go("consumer", func() { p.Assert(take() == 7, "took something that was not put") })
}

func crowd(p *explore.Program) {
	put, take := myMonitor(p)
	lesson.Traffic(p, 1, put, take)
}

var lock = lesson.Variant{
	Name:  "lock",
	Shows: "Your own lock, in lock.go.",
	Why: `An assertion means that two were inside. A livelock or a deadlock means that somebody could
		not get in. Read the trace from the top: each line is one step.`,
	Cases: []lesson.Case{
		lesson.Explored("P0 enters twice and P1 once", lesson.Visits(myLock, 2, 1)),
		lesson.Explored("the other way round", lesson.Visits(myLock, 1, 2)),
	},
}

var buffer = lesson.Variant{
	Name:  "monitor",
	Shows: "Your own monitor, in monitor.go.",
	Why: `An assertion means that an item was lost, repeated or out of order. A deadlock usually means
		that a signal is missing, or under Mesa that an if should be a for.`,
	Cases: []lesson.Case{
		lesson.Explored("one producer and one consumer", oneItem),
		lesson.Explored("two of each", crowd, lesson.Coarse),
	},
}
