package classic_test

import (
	"fmt"
	"sync"

	"github.com/cerrojo-go/cerrojo/spinlock/classic"
)

func ExampleDekker() {
	var l classic.Dekker
	count := 0
	var wg sync.WaitGroup
	for id := range 2 {
		wg.Go(func() {
			l.Lock(id)
			count++
			l.Unlock(id)
		})
	}
	wg.Wait()
	fmt.Println(count)
	// Output: 2
}

func ExamplePeterson() {
	var l classic.Peterson
	count := 0
	var wg sync.WaitGroup
	for id := range 2 {
		wg.Go(func() {
			l.Lock(id)
			count++
			l.Unlock(id)
		})
	}
	wg.Wait()
	fmt.Println(count)
	// Output: 2
}

func ExampleFilter() {
	l := classic.NewFilter(4)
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

func ExampleDijkstra() {
	l := classic.NewDijkstra(4)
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

func ExampleKnuth() {
	l := classic.NewKnuth(4)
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

func ExampleBakery() {
	l := classic.NewBakery(4)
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
