// This program uses a reader-writer lock rightly or wrongly, for the race detector
// to judge. Its goroutines take turns in a way that the detector cannot see.
package main

import (
	"context"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/rwlock/classic"
)

type lock interface {
	sync.Locker
	TryLock() bool
	RLock()
	TryRLock() bool
	RUnlock()
}

type oneKey struct{ k rwlock.Keyed[string] }

func (l *oneKey) Lock()          { l.k.Lock("k") }
func (l *oneKey) TryLock() bool  { return l.k.TryLock("k") }
func (l *oneKey) Unlock()        { l.k.Unlock("k") }
func (l *oneKey) RLock()         { l.k.RLock("k") }
func (l *oneKey) TryRLock() bool { return l.k.TryRLock("k") }
func (l *oneKey) RUnlock()       { l.k.RUnlock("k") }

// untried gives a lock that has no Try methods some that wait. The program tries only a free lock.
type untried struct {
	classicLock
}

type classicLock interface {
	sync.Locker
	RLock()
	RUnlock()
}

func (l untried) TryLock() bool  { l.Lock(); return true }
func (l untried) TryRLock() bool { l.RLock(); return true }

var shared int

// inTurn runs each step in a goroutine of its own, one after the other. They
// poll slowly: each look goes into the detector's history of that goroutine, and a
// race with an access that has dropped out of it is not reported.
func inTurn(steps ...func()) {
	var turn cpu.Quiet
	var wg sync.WaitGroup
	for i, step := range steps {
		wg.Go(func() {
			for turn.Load() != int64(i) {
				time.Sleep(time.Millisecond)
			}
			step()
			for turn.Add(1); turn.Load() != int64(len(steps)); {
				time.Sleep(time.Millisecond)
			}
		})
	}
	wg.Wait()
}

func main() {
	l := map[string]lock{
		"sync": new(sync.RWMutex), "RWMutex": new(rwlock.RWMutex), "ReaderPriority": new(rwlock.ReaderPriority),
		"WriterPriority": new(rwlock.WriterPriority), "PhaseFair": new(rwlock.PhaseFair), "Sharded": new(rwlock.Sharded),
		"Keyed": new(oneKey), "ReadersFirst": untried{new(classic.ReadersFirst)}, "WritersFirst": untried{classic.NewWritersFirst()},
	}[os.Args[1]]
	ctx := context.Background()
	write := func() { l.Lock(); shared++; l.Unlock() }
	read := func() { l.RLock(); use(shared); l.RUnlock() }
	wrong := func() { l.RLock(); shared++; l.RUnlock() }

	switch os.Args[2] {
	case "wrong":
		inTurn(wrong, wrong)
	case "wrong-after-a-write":
		write()
		inTurn(wrong, read)
	case "wrong-after-queueing":
		runtime.GOMAXPROCS(1)
		for _, visit := range []func(){read, wrong} {
			l.Lock()
			first, second := make(chan struct{}), make(chan struct{})
			go func() { visit(); close(first) }()
			go func() { visit(); close(second) }()
			for range 6 {
				runtime.Gosched() // until both are parked, and too briefly for them to be overdue
			}
			l.Unlock()
			<-first
			<-second
		}
	case "wrong-with-try":
		try := func() { l.TryRLock(); shared++; l.RUnlock() }
		inTurn(try, try)
	case "wrong-then-many-reads":
		read()
		write()
		inTurn(func() {
			wrong()
			for range 600 { // a Sharded spreads its count, and the detector does not forget yet
				l.RLock()
				l.RUnlock()
			}
		}, wrong)
	case "wrong-after-downgrade":
		first := wrong
		if d, ok := l.(interface{ Downgrade() }); ok {
			first = func() {
				l.Lock()
				d.Downgrade()
				shared++
				l.RUnlock()
				l.RLock()
				l.RUnlock()
			}
		}
		inTurn(first, wrong)
	case "right":
		steps := []func(){read, write, write, read, read, write, func() { l.TryRLock(); use(shared); l.RUnlock() }}
		steps = append(steps, func() { l.TryLock(); shared++; l.Unlock() }, read)
		if l, ok := l.(interface {
			lock
			Downgrade()
		}); ok {
			steps = append(steps, func() { l.Lock(); shared++; l.Downgrade() }, read, l.RUnlock, write, read)
		}
		if l, ok := l.(interface {
			lock
			Upgrade(context.Context) error
		}); ok {
			steps = append(steps, func() { l.RLock(); _ = l.Upgrade(ctx); shared++; l.Unlock() }, read)
		}
		inTurn(steps...)
		var wg sync.WaitGroup
		for range 8 {
			wg.Go(func() {
				for range 300 {
					read()
					write()
				}
			})
		}
		wg.Wait()
	}
}

//go:noinline
func use(int) {}
