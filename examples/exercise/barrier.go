package main

import (
	"github.com/cerrojo-go/cerrojo/explore"
)

// myBarrier is a barrier for processes 0 to n-1, where n is 1 or more. In each round every process i
// calls await(i) once. Required:
//
//   - Nobody leaves a round before all n have come to it.
//   - All get through, round after round. A quick one may be back before a slow one has left.
//
// Sleep on semaphores, monitors, locks or package mailbox, or spin on Vars. Package barrier is not allowed.
// main.go has the rules for all exercises.
//
//	go run -tags explore ./examples/exercise barrier
func myBarrier(p *explore.Program, n int) (await func(i int)) {
	count := explore.NewVar(p, "count", n) // an example: declare what you need
	_ = count

	return func(i int) {
		todo(i)
	}
}
