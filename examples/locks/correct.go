package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func twoVisitsAndOne(protocol lesson.Protocol) lesson.Program { return lesson.Visits(protocol, 2, 1) }

func aVisitEach(protocol lesson.Protocol) lesson.Program { return lesson.Visits(protocol, 1, 1, 1) }

var correct = lesson.Variant{
	Name:  "correct",
	Shows: "The library's classic locks and spinlocks.",
	Why: `No schedule has two inside, and no fair one has them spin for ever. One process enters once
		more than the other, so none of them needs strict alternation.`,
	Cases: append(eachLock(2, twoVisitsAndOne), eachLock(3, aVisitEach, explore.Preemptions(2))...),
}
