// Command leaks leaves goroutines blocked for good, and prints how many of them Go's
// leak profile flags.
package main

import (
	"context"
	"fmt"
	"io"
	"runtime/pprof"
	"time"

	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// lost returns a context that could be cancelled, if anyone had kept the means.
func lost() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	_ = cancel
	return ctx
}

var leaks = []func(){
	func() { m := new(mutex.Mutex); m.Lock(); m.Lock() },
	func() { m := new(mutex.Mutex); m.Lock(); _ = m.LockContext(lost()) },
	func() { rw := new(rwlock.PhaseFair); rw.RLock(); rw.Lock() },
	func() { rw := new(rwlock.PhaseFair); rw.Lock(); _ = rw.RLockContext(lost()) },
	func() { rw := new(rwlock.RWMutex); rw.RLock(); rw.Lock() },
	func() { rw := new(rwlock.RWMutex); rw.Lock(); rw.RLock() },
	func() { k := new(mutex.Keyed[string]); k.Lock("a"); k.Lock("a") },
	func() { k := new(rwlock.Keyed[string]); k.RLock("a"); k.Lock("a") },
	func() { k, c := new(mutex.Keyed[chan int]), make(chan int); k.Lock(c); <-c },
	func() { m := new(monitor.Monitor); m.Enter(); m.NewCond().Wait() },
	func() { // a holder that is blocked on a channel beside its lock
		s := &struct {
			mutex.Mutex
			c chan int
		}{c: make(chan int)}
		s.Lock()
		<-s.c
	},
}

func main() {
	for _, leak := range leaks {
		go leak()
	}
	profile := pprof.Lookup("goroutineleak")
	for end := time.Now().Add(20 * time.Second); profile.Count() < len(leaks) && time.Now().Before(end); {
		time.Sleep(10 * time.Millisecond)
		_ = profile.WriteTo(io.Discard, 1) // which looks for them
	}
	fmt.Println(len(leaks)-profile.Count(), "hidden")
}
