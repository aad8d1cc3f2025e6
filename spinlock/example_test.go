package spinlock_test

import (
	"fmt"
	"sync"

	"github.com/cerrojo-go/cerrojo/spinlock"
)

func ExampleTAS() {
	var l spinlock.TAS
	count := 0
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			l.Lock()
			count++
			l.Unlock()
		})
	}
	wg.Wait()
	fmt.Println(count)
	// Output: 4
}

func ExampleCAS() {
	var l spinlock.CAS
	count := 0
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			l.Lock()
			count++
			l.Unlock()
		})
	}
	wg.Wait()
	fmt.Println(count)
	// Output: 4
}

func ExampleTicket() {
	var l spinlock.Ticket
	count := 0
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			l.Lock()
			count++
			l.Unlock()
		})
	}
	wg.Wait()
	fmt.Println(count)
	// Output: 4
}

func ExampleMCS() {
	var l spinlock.MCS
	count := 0
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			l.Lock()
			count++
			l.Unlock()
		})
	}
	wg.Wait()
	fmt.Println(count)
	// Output: 4
}

func ExampleBounded() {
	l := spinlock.NewBounded(4)
	count := 0
	var wg sync.WaitGroup
	for id := range 4 {
		wg.Go(func() {
			l.Lock(id)
			count++
			l.Unlock(id)
		})
	}
	wg.Wait()
	fmt.Println(count)
	// Output: 4
}
