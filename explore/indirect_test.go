//go:build explore

package explore_test

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A lossy counter can lose an update, where the scheduler cannot see it.
type lossy struct{ n atomic.Int64 }

func (c *lossy) add()   { c.n.Store(c.n.Load() + 1) }
func (c *lossy) reset() { c.n.Store(0) }

type (
	adder        interface{ add() }
	adderFactory interface{ build() adder }
	lossyFactory struct{}
	lossyByName  map[string]*lossy
	wrapsLossy   struct{ lossy }
)

func (lossyFactory) build() adder { return new(lossy) }

// firstOf makes a copy that go vet does not see.
func firstOf[T any](s []T) T { return s[0] }

func addTwice(p *explore.Program, a adder) { twice(p, a.add) }

func TestUnseenStateIsFoundHoweverItIsReached(t *testing.T) {
	var (
		factory    adderFactory = lossyFactory{}
		registered              = map[string]func() adder{}
		appended   []func() adder
		prototypes = make([]lossy, 1)
		kept       lossy
		n          atomic.Int64
		a, b       sync.Mutex
		seen       sync.Map
		pool       = sync.Pool{New: func() any { return new(lossy) }}
		slot       = make(chan int, 1)
		start      = time.Now().Unix()
	)
	registered["lossy"] = func() adder { return new(lossy) }
	appended = append(appended, func() adder { return new(lossy) })
	increment := func(n *atomic.Int64) { n.Store(n.Load() + 1) }

	for name, unseen := range map[string]program{
		"embedded":         func(p *explore.Program) { twice(p, new(wrapsLossy).add) },
		"in a slice":       func(p *explore.Program) { twice(p, []*lossy{{}}[0].add) },
		"in a named map":   func(p *explore.Program) { twice(p, lossyByName{"a": {}}["a"].add) },
		"a slice of locks": func(p *explore.Program) { l := []*sync.Mutex{{}}; twice(p, func() { l[0].TryLock() }) },
		"from a pool":      func(p *explore.Program) { twice(p, pool.Get().(*lossy).add) },
		"a factory":        func(p *explore.Program) { twice(p, factory.build().add) },
		"registered":       func(p *explore.Program) { twice(p, registered["lossy"]().add) },
		"appended":         func(p *explore.Program) { twice(p, appended[0]().add) },
		"copied": func(p *explore.Program) {
			c := firstOf(prototypes) // the copy is what makes the state
			twice(p, c.add)
		},
		"reset by a method":   func(p *explore.Program) { kept.reset(); twice(p, kept.add) },
		"in an interface":     func(p *explore.Program) { kept.reset(); addTwice(p, &kept) },
		"a cleared map":       func(p *explore.Program) { seen.Clear(); twice(p, func() { _, _ = seen.Load(1) }) },
		"a channel both ways": func(p *explore.Program) { twice(p, func() { slot <- 1; <-slot }) },
		"reset by Swap":       func(p *explore.Program) { n.Swap(0); twice(p, func() { n.Store(n.Load() + 1) }) },
		"reset to a start":    func(p *explore.Program) { n.Store(start); twice(p, func() { n.Store(n.Load() + 1) }) },
		"reset and lent":      func(p *explore.Program) { n.Store(0); twice(p, func() { increment(&n) }) },
		"nested locks": func(p *explore.Program) {
			p.Go("A", func() { a.Lock(); b.Lock(); b.Unlock(); a.Unlock() })
			p.Go("B", func() { b.Lock(); a.Lock(); a.Unlock(); b.Unlock() })
		},
		"a pipe": func(p *explore.Program) { r, _ := io.Pipe(); twice(p, func() { _ = r.Close() }) },
		"a deadline": func(p *explore.Program) {
			deadline := time.Now().Add(time.Hour)
			twice(p, func() { p.Assert(time.Now().Before(deadline), "late") })
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := explore.Run(unseen)
			require.NoError(t, err)
			require.Equal(t, explore.UnseenLimit, r.Limit, r)
			require.Regexp(t, `at indirect_test.go:\d+; use `, r.String())
		})
	}
}

func lockTwice[T any, L interface {
	*T
	sync.Locker
}](p *explore.Program) {
	l := L(new(T))
	twice(p, func() { l.Lock(); l.Unlock() })
}

func TestGenericProgramIsJudgedByItsTypeArguments(t *testing.T) {
	r, err := explore.Run(lockTwice[sync.Mutex])
	require.NoError(t, err)
	require.Equal(t, explore.UnseenLimit, r.Limit, r)
	r, err = explore.Run(lockTwice[mutex.Mutex])
	require.NoError(t, err)
	require.True(t, r.Complete(), r)
	outcomes(t, func(p *explore.Program) { lockTwice[mutex.Mutex](p) })
}

func TestRecordBehindAnInterfaceOrTwoLocksIsLegal(t *testing.T) {
	var record adder = new(lossy)
	var a, b sync.Mutex
	var first, last time.Time
	outcomes(t, func(p *explore.Program) {
		twice(p, func() {
			record.add()
			a.Lock()
			first = time.Now()
			a.Unlock()
			b.Lock()
			defer b.Unlock()
			last = time.Now()
		})
	})
	require.NotZero(t, first)
	require.NotZero(t, last)
}

func TestPollingAnObserverIsProved(t *testing.T) {
	for name, build := range map[string]func() (changed func() bool, change func()){
		"Value": func() (func() bool, func()) {
			s := semaphore.NewStrong(0)
			return func() bool { return s.Value() > 0 }, s.Signal
		},
		"InUse": func() (func() bool, func()) {
			s := semaphore.NewWeighted(1)
			return func() bool { return s.InUse() > 0 }, func() { s.TryAcquire(1) }
		},
		"Size": func() (func() bool, func()) {
			s := semaphore.NewWeighted(1)
			return func() bool { return s.Size() > 1 }, func() { s.Resize(2) }
		},
		"Stats": func() (func() bool, func()) {
			s := semaphore.NewWeighted(1)
			return func() bool { return s.Stats().InUse > 0 }, func() { s.TryAcquire(1) }
		},
		"Broken": func() (func() bool, func()) {
			b := barrier.NewCyclic(1, func() error { return io.EOF })
			return func() bool { return b.Broken() }, func() { _, _ = b.Await(context.Background()) }
		},
		"Parties": func() (func() bool, func()) {
			b := barrier.NewPhaser(1)
			return func() bool { return b.Parties() > 1 }, func() { b.Register() }
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := explore.Test(t, func(p *explore.Program) {
				changed, change := build()
				p.Go("poller", func() {
					for !changed() {
					}
				})
				p.Go("changer", change)
			}, explore.MaxSteps(200))
			require.True(t, r.Complete())
		})
	}
}
