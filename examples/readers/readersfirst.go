package main

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/rwlock/classic"
)

func classicReadersFirst(p *explore.Program) problem.RW {
	return lesson.Named(p, "lock", classic.NewReadersFirst())
}

var readerPriority = lesson.Variant{
	Name:  "reader-priority",
	Shows: "Readers first, from semaphores and from the library.",
	Why: `A reader joins those inside without looking for writers, so readers who overlap never let
		the room empty.`,
	Cases: slices.Concat(
		correct("classic.ReadersFirst", classicReadersFirst),
		[]lesson.Case{
			stream("classic.ReadersFirst", classicReadersFirst, true),
			stream("classic.ReadersFirst", classicReadersFirst, false),
			stream("opened up", newReadersFirst, true),
		},
		fromLibrary[rwlock.ReaderPriority]("rwlock.ReaderPriority")),
}
