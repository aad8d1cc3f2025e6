// Command profiled has one goroutine keep several others from a lock, and prints the least
// and the most that their waits can add up to, and then the mutex profile.
//
//	profiled LOCK plain|context
package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

const (
	waiters = 6
	hold    = 20 * time.Millisecond
)

// awaiters are parked too, but not for the lock.
var awaiters int

// A side is one way to hold a lock.
type side struct {
	take func(context.Context) error
	give func()
}

type rw interface {
	LockContext(context.Context) error
	Unlock()
	RLockContext(context.Context) error
	RUnlock()
}

// sides returns the holder's side, and those that the waiters take in turn.
func sides(name string) (holder side, others []side) {
	name, reads := strings.CutSuffix(name, "-read")
	var write, read side
	switch name {
	case "Mutex":
		l := new(mutex.Mutex)
		write = side{l.LockContext, l.Unlock}
	case "mutex.Keyed":
		k := new(mutex.Keyed[int])
		write = side{func(ctx context.Context) error { return k.LockContext(ctx, 1) }, func() { k.Unlock(1) }}
	case "Mesa", "Hoare":
		m := monitor.New(map[string]monitor.Discipline{"Hoare": monitor.Hoare}[name])
		write = side{m.EnterContext, m.Exit}
	case "Await": // its holder hands over to an awaiter, and not to the door
		var m monitor.Monitor
		ready := false
		m.Enter()
		go func() {
			check(m.Await(context.Background(), func() bool { return ready }))
			m.Exit()
		}()
		awaiters = 1
		return side{m.EnterContext, func() { ready = true; m.Exit() }}, []side{{m.EnterContext, m.Exit}}
	case "Counting":
		s := semaphore.NewCounting(1)
		write = side{s.WaitContext, s.Signal}
	case "rwlock.Keyed":
		k := new(rwlock.Keyed[int])
		write = side{func(ctx context.Context) error { return k.LockContext(ctx, 1) }, func() { k.Unlock(1) }}
		read = side{func(ctx context.Context) error { return k.RLockContext(ctx, 1) }, func() { k.RUnlock(1) }}
	default:
		l := map[string]rw{
			"RWMutex": new(rwlock.RWMutex), "PhaseFair": new(rwlock.PhaseFair), "Sharded": new(rwlock.Sharded),
			"ReaderPriority": new(rwlock.ReaderPriority), "WriterPriority": new(rwlock.WriterPriority),
		}[name]
		write, read = side{l.LockContext, l.Unlock}, side{l.RLockContext, l.RUnlock}
	}
	switch {
	case reads:
		return read, []side{write}
	case read.take != nil:
		return write, []side{write, read}
	}
	return write, []side{write}
}

func parked() int {
	stacks := make([]byte, 1<<20)
	n := 0
	for stack := range strings.SplitSeq(string(stacks[:runtime.Stack(stacks, true)]), "\n\n") {
		state, _, _ := strings.Cut(stack, "\n")
		if strings.Contains(stack, ".Park(") && (strings.Contains(state, "[sync.") || strings.Contains(state, "[select")) {
			n++
		}
	}
	return n
}

//go:noinline
func culprit(s side) {
	for parked() < waiters+awaiters {
		time.Sleep(time.Millisecond)
	}
	time.Sleep(hold)
	s.give()
}

func main() {
	runtime.SetMutexProfileFraction(1)
	ctx := context.Background()
	if os.Args[2] == "context" {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Hour)
		defer cancel()
	}
	holder, others := sides(os.Args[1])
	check(holder.take(ctx))
	var all sync.WaitGroup
	var waited atomic.Int64
	for i := range waiters {
		all.Go(func() {
			s, began := others[i%len(others)], time.Now()
			check(s.take(ctx))
			waited.Add(int64(time.Since(began)))
			s.give()
		})
	}
	culprit(holder)
	all.Wait()
	fmt.Println((waiters * hold).Seconds(), time.Duration(waited.Load()).Seconds())
	check(pprof.Lookup("mutex").WriteTo(os.Stdout, 1))
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
