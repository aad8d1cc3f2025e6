package classic_test

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/rwlock/classic"
)

func ExampleReadersFirst() {
	l, balance := classic.NewReadersFirst(), 100
	done := make(chan struct{})
	l.RLock()
	go func() {
		l.RLock() // readers read together
		fmt.Println(balance)
		l.RUnlock()
		close(done)
	}()
	<-done
	l.RUnlock()
	// Output: 100
}

func ExampleWritersFirst() {
	l, balance := classic.NewWritersFirst(), 100
	seen := make(chan int)
	l.Lock()
	go func() {
		l.RLock() // waits for the writer
		defer l.RUnlock()
		seen <- balance
	}()
	balance -= 30
	l.Unlock()
	fmt.Println(<-seen)
	// Output: 70
}
