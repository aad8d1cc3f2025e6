package barrier_test

import (
	"context"
	"fmt"
	"sync"

	"github.com/cerrojo-go/cerrojo/barrier"
)

func ExampleCyclic() {
	var parts [3]int
	step := barrier.NewCyclic(len(parts), func() error {
		fmt.Println(parts) // everyone has arrived, and nobody has left
		return nil
	})
	var wg sync.WaitGroup
	for id := range parts {
		wg.Go(func() {
			for range 2 {
				parts[id] += id + 1
				if _, err := step.Await(context.Background()); err != nil {
					return
				}
			}
		})
	}
	wg.Wait()
	// Output:
	// [1 2 3]
	// [2 4 6]
}

func ExamplePhaser() {
	p := barrier.NewPhaser(1) // this goroutine
	for range 3 {
		p.Register()
		go p.Leave()
	}
	err := p.Await(context.Background(), p.Arrive())
	fmt.Println(p.Phase(), p.Parties(), err)
	// Output: 1 1 <nil>
}

func ExampleLatch() {
	started := barrier.NewLatch(2)
	go started.CountDown()
	go started.CountDown()
	fmt.Println(started.Await(context.Background()))
	// Output: <nil>
}
