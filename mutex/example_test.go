package mutex_test

import (
	"context"
	"fmt"
	"time"

	"github.com/cerrojo-go/cerrojo/mutex"
)

func ExampleMutex() {
	var mu mutex.Mutex
	mu.Lock()
	defer mu.Unlock()

	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	fmt.Println(mu.LockContext(ctx))
	// Output: context deadline exceeded
}

func ExampleCond() {
	var mu mutex.Mutex
	changed := mutex.NewCond(&mu)
	ready := false
	go func() {
		mu.Lock()
		defer mu.Unlock()
		ready = true
		changed.Signal()
	}()

	mu.Lock()
	defer mu.Unlock()
	for !ready {
		if err := changed.WaitContext(context.Background()); err != nil {
			return // mu is held here too
		}
	}
	fmt.Println("ready")
	// Output: ready
}

func ExampleKeyed() {
	var files mutex.Keyed[string]
	files.Lock("a.txt")
	defer files.Unlock("a.txt")
	fmt.Println(files.TryLock("a.txt"), files.TryLock("b.txt"))
	// Output: false true
}
