package classic_test

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/monitor/classic"
)

// This is the first example of Hoare's paper: a single resource.
func ExampleMonitor() {
	m, busy := classic.New(), false
	nonbusy := m.NewCond()
	acquire := func() {
		m.Enter()
		defer m.Exit()
		if busy {
			nonbusy.Wait()
		}
		busy = true
	}
	release := func() {
		m.Enter()
		defer m.Exit()
		busy = false
		nonbusy.Signal()
	}

	acquire()
	done := make(chan struct{})
	go func() {
		defer close(done)
		acquire()
		fmt.Println("second")
		release()
	}()
	fmt.Println("first")
	release()
	<-done
	// Output:
	// first
	// second
}

func ExampleCond() {
	m := classic.New()
	ready := m.NewCond()
	m.Enter()
	go func() {
		m.Enter()
		defer m.Exit()
		fmt.Println("somebody waits:", ready.Queue())
		ready.Signal()
	}()
	ready.Wait()
	fmt.Println("signalled")
	m.Exit()
	// Output:
	// somebody waits: true
	// signalled
}
