package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// myOrder is three processes that run once, and print two letters each. Leave the calls of say as they
// are, and add waits and signals so that:
//
//   - A comes before B, and before C;
//   - D comes after both B and C;
//   - F comes after E.
//
// All three must finish, and must wait by sleeping. Force nothing else: every order that keeps these
// rules must stay possible.
//
// Use semaphores and nothing else.
// main.go has the rules for all exercises.
//
//	go run -tags explore ./examples/exercise order
func myOrder(p *explore.Program) (p1, p2, p3 func(say func(letter string))) {
	s := lesson.Named(p, "s", semaphore.NewStrong(0)) // an example: it has Wait and Signal
	_ = s

	p1 = func(say func(string)) {
		say("A")
		say("D")
	}
	p2 = func(say func(string)) {
		say("B")
		say("E")
	}
	p3 = func(say func(string)) {
		say("C")
		say("F")
	}
	return p1, p2, p3
}
