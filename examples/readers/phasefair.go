package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

var phaseFair = lesson.Variant{
	Name:  "phase-fair",
	Shows: "Readers and writers take turns.",
	Why: `A waiting writer stops new readers, and a leaving writer admits those who waited. Each side
		waits for one phase of the other.`,
	Cases: append(fromLibrary[rwlock.PhaseFair]("rwlock.PhaseFair"), fromLibrary[rwlock.Sharded]("rwlock.Sharded")...),
}
