package main

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/rwlock/classic"
)

func classicWritersFirst(p *explore.Program) problem.RW {
	return lesson.Named(p, "lock", classic.NewWritersFirst())
}

// The reader starves early in a long search.
var briefly = explore.MaxSchedules(2500)

var writerPriority = lesson.Variant{
	Name:  "writer-priority",
	Shows: "Writers first, from semaphores and from the library.",
	Why:   `The readers' door, r, stays shut while any writer holds or waits, so writers who overlap never open it.`,
	Cases: slices.Concat(
		correct("classic.WritersFirst", classicWritersFirst),
		[]lesson.Case{
			stream("classic.WritersFirst", classicWritersFirst, true),
			stream("classic.WritersFirst", classicWritersFirst, false, briefly),
			stream("opened up", newWritersFirst, false, briefly),
		},
		fromLibrary[rwlock.WriterPriority]("rwlock.WriterPriority")),
}
