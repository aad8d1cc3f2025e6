package rwlock_test

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/cerrojo-go/cerrojo/rwlock"
)

// A reader gives up when its deadline passes.
func ExampleRWMutex() {
	var mu rwlock.RWMutex
	mu.Lock()
	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	fmt.Println(mu.RLockContext(ctx))

	mu.Downgrade()
	defer mu.RUnlock()
	fmt.Println("another reader enters:", mu.TryRLock())
	mu.RUnlock()
	// Output:
	// context deadline exceeded
	// another reader enters: true
}

// A cache fills a missing entry without letting go of the lock.
func ExamplePhaseFair() {
	var mu rwlock.PhaseFair
	cache := map[string]int{}

	mu.RLock()
	defer mu.RUnlock()
	if _, ok := cache["answer"]; !ok {
		if err := mu.Upgrade(context.Background()); err != nil {
			return // another reader is upgrading: unlock, and start again
		}
		cache["answer"] = 42
		mu.Downgrade()
	}
	fmt.Println(cache["answer"])
	// Output: 42
}

func ExampleReaderPriority() {
	var mu rwlock.ReaderPriority
	mu.RLock()
	defer mu.RUnlock()
	go func() { mu.Lock(); defer mu.Unlock() }()
	for mu.Waiting() == 0 {
		runtime.Gosched()
	}

	fmt.Println("a reader passes the waiting writer:", mu.TryRLock())
	mu.RUnlock()
	// Output: a reader passes the waiting writer: true
}

func ExampleWriterPriority() {
	var mu rwlock.WriterPriority
	mu.RLock()
	defer mu.RUnlock()
	go func() { mu.Lock(); defer mu.Unlock() }()
	for mu.Waiting() == 0 {
		runtime.Gosched()
	}

	fmt.Println("a reader passes the waiting writer:", mu.TryRLock())
	// Output: a reader passes the waiting writer: false
}

func ExampleSharded() {
	var mu rwlock.Sharded
	routes := map[string]string{"/": "home"}

	mu.RLock() // no token to keep
	defer mu.RUnlock()
	fmt.Println(routes["/"])
	// Output: home
}
