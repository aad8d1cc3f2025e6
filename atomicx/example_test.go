package atomicx_test

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/atomicx"
)

func ExampleWord() {
	var ready atomicx.Word
	var message string
	go func() {
		message = "published"
		ready.StoreRelease(1)
	}()
	var backoff atomicx.Backoff
	for ready.LoadAcquire() == 0 {
		backoff.Wait()
	}
	fmt.Println(message)
	// Output: published
}

func ExampleFlag() {
	var elected atomicx.Flag
	fmt.Println(elected.TestAndSet(), elected.TestAndSet())
	// Output: false true
}

func ExampleBackoff() {
	var busy atomicx.Flag
	busy.TestAndSet()
	go busy.Clear()

	var backoff atomicx.Backoff
	for busy.TestAndSet() {
		backoff.Wait()
	}
	fmt.Println("entered")
	// Output: entered
}

func ExampleCounter() {
	var requests atomicx.Counter
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() { requests.Add(1) })
	}
	wg.Wait()
	fmt.Println(requests.Load())
	// Output: 8
}

func ExampleFloat64() {
	var seconds atomicx.Float64
	seconds.Add(0.25)
	fmt.Println(seconds.Add(0.5))
	// Output: 0.75
}

func ExampleVariable() {
	var peak atomic.Int64
	atomicx.StoreMax(&peak, 7)
	atomicx.StoreMax(&peak, 3)
	fmt.Println(atomicx.Update(&peak, func(v int64) int64 { return 2 * v }))
	// Output: 14
}
