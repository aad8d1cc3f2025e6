package main

import (
	"github.com/cerrojo-go/cerrojo/explore"
)

// myBarrier is a barrier for processes 0 to n-1: await(i) returns only when all n have called it.
// They use it again and again, so a quick one may be back before a slow one has left.
//
// Wait by sleeping on semaphores, monitors, mailboxes or package mutex, or by spinning on a Var.
//
//	go run -tags explore ./examples/exercise barrier
func myBarrier(p *explore.Program, n int) (await func(i int)) {
	count := explore.NewVar(p, "count", n) // an example: declare what you need
	_ = count

	return func(i int) {
		todo(i)
	}
}
