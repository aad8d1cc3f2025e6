package compare_test

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/bench/compare"
)

// A gate is a lock made of a channel.
type gate chan struct{}

func (g gate) Lock()   { g <- struct{}{} }
func (g gate) Unlock() { <-g }

// This program compares a lock of its own with the others, on sections of its own.
// It takes bench's flags, as in "go run . -goroutines 4,64 -reads 99%".
func ExampleMain() {
	hits := map[string]int{}
	compare.Main(compare.Config{
		Locks: map[string]func() sync.Locker{"gate": func() sync.Locker { return make(gate, 1) }},
		Write: func() { hits["/"]++ },
		Read:  func() { _ = hits["/"] },
	})
}
