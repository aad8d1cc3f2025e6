package classic_test

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/semaphore/classic"
)

// A producer and a consumer share a buffer of two slots.
func ExampleSemaphore() {
	var slots [2]int
	empty, full := classic.NewSemaphore(len(slots)), classic.NewSemaphore(0)
	go func() {
		for i := range 4 {
			empty.Wait()
			slots[i%len(slots)] = i * i
			full.Signal()
		}
	}()
	for i := range 4 {
		full.Wait()
		fmt.Print(slots[i%len(slots)], " ")
		empty.Signal()
	}
	// Output: 0 1 4 9
}

func ExampleBinary() {
	s := classic.NewBinary(0)
	s.Signal()
	s.Signal() // lost
	s.Wait()
	fmt.Println(s.Value())
	// Output: 0
}
