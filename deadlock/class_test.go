//go:build deadlock

package deadlock_test

import (
	"fmt"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// checking starts with no classes, as a new process does.
func checking(t *testing.T, c deadlock.Check) {
	deadlock.SetChecks(0)
	deadlock.SetChecks(c)
	t.Cleanup(func() { deadlock.SetChecks(0) })
}

func recordClasses(t *testing.T) *log {
	checking(t, deadlock.Classes)
	return record(t)
}

func (l *log) one(t *testing.T) deadlock.Report {
	t.Helper()
	require.Len(t, l.reports, 1)
	r := l.reports[0]
	l.reports = nil
	return r
}

type server struct {
	cache mutex.Mutex
	index rwlock.RWMutex
}

func (s *server) get() {
	s.cache.Lock()
	defer s.cache.Unlock()
	s.index.RLock()
	defer s.index.RUnlock()
}

func (s *server) evict() {
	s.index.Lock()
	defer s.index.Unlock()
	s.cache.Lock()
	defer s.cache.Unlock()
}

func TestOppositeOrdersOnTwoInstances(t *testing.T) {
	found := record(t)
	new(server).get()
	new(server).evict()
	found.expect(t) // by default

	checking(t, deadlock.Classes)
	for range 100 {
		new(server).get()
		runtime.GC()
		new(server).evict()
	}
	r := found.one(t)
	require.Equal(t, deadlock.Order, r.Kind)
	require.Regexp(t, `^server\.index \(locked at class_test\.go:\d+\)$`, r.Steps[0].Holds)
	require.Regexp(t, `^server\.cache \(locked at class_test\.go:\d+\)$`, r.Steps[0].Wants)
	require.Regexp(t, `(?s)^deadlock: Order: .*different instances.*of class "server.index.*evict.*of class "server.cache.*get`, r.String())
	require.Regexp(t, `(?s)different instances.*server\.index.*server\.cache`, r.DOT())

	s := new(server)
	s.get()
	s.evict()
	require.Equal(t, r.Signature(), found.one(t).Signature(), "the same lines on one instance")
}

func TestOneInstanceIsOneFinding(t *testing.T) {
	found, s := recordClasses(t), new(server)
	new(server).get()
	s.get()
	s.evict()
	require.NotContains(t, found.one(t).String(), "class ")
}

func TestNamesMakeAClass(t *testing.T) {
	found := recordClasses(t)
	nest(named[mutex.Mutex]("a"), named[mutex.Mutex]("b"))
	nest(named[mutex.Mutex]("b"), named[mutex.Mutex]("c"))
	nest(named[mutex.Mutex]("c"), named[mutex.Mutex]("c"))
	found.expect(t)
	nest(named[mutex.Mutex]("c"), named[mutex.Mutex]("a"))
	found.expect(t, "Order c>a a>b b>c")

	nest(named[mutex.Mutex]("x"), named[mutex.Mutex]("y"))
	nest(named[mutex.Mutex]("y"), named[mutex.Mutex]("x"))
	found.expect(t, "Order y>x x>y") // although the lines are the same
}

func TestOrdersSeenBeforeTheClassesMerge(t *testing.T) {
	found, m := recordClasses(t), named[mutex.Mutex]("m")
	shards := make([]mutex.Mutex, 2)
	shards[0].Lock()
	nest(m)
	shards[0].Unlock()
	m.Lock()
	shards[1].Lock()
	shards[1].Unlock()
	m.Unlock()
	found.expect(t)
	for i := range shards {
		shards[i].Lock()
		shards[i].Unlock()
	}
	require.Regexp(t, `class "mutex\.Mutex \(locked at class_test\.go:\d+\)"`, found.one(t).String())
}

func TestMergeFindsACycleWhoseHelperIsInAnEarlierOne(t *testing.T) {
	found, first, second := recordClasses(t), new(store), new(store)
	nested := func(outer, inner *mutex.Mutex) {
		outer.Lock()
		with(inner, outer.Unlock)
	}
	nested(&first.a, &first.b)
	nested(&second.b, &second.a)
	found.one(t)

	shards := make([]mutex.Mutex, 2)
	nested(&shards[0], &first.c)
	nested(&first.c, &shards[1])
	found.expect(t)
	for i := range shards {
		with(&shards[i], func() {})
	}
	found.one(t)
}

func TestKeysAreOneClass(t *testing.T) {
	found, k, m := recordClasses(t), named[mutex.Keyed[int]]("users"), named[mutex.Mutex]("m")
	k.Lock(1)
	k.Lock(2)
	nest(m)
	k.Unlock(2)
	k.Unlock(1)
	found.expect(t)
	m.Lock()
	defer m.Unlock()
	k.Lock(3)
	k.Unlock(3)
	found.expect(t, "Order m>users users>m")
}

type branch struct{ links, data mutex.Mutex }

func (b *branch) walk(below []branch) {
	b.links.Lock()
	defer b.links.Unlock()
	b.data.Lock()
	defer b.data.Unlock()
	if len(below) > 0 {
		below[0].walk(below[1:])
	}
}

func TestNestingWithinAClass(t *testing.T) {
	found := recordClasses(t)
	new(branch).walk(make([]branch, 40))
	found.expect(t)
}

func TestIgnoreOfOneLockSilencesItsClass(t *testing.T) {
	for name, steps := range map[string]func(s *server){
		"before its use": func(s *server) { deadlock.Ignore(&s.cache); s.get() },
		"after its use":  func(s *server) { s.get(); deadlock.Ignore(&s.cache) },
	} {
		t.Run(name, func(t *testing.T) {
			found := recordClasses(t)
			new(server).get()
			steps(new(server))
			s := new(server)
			s.evict()
			found.expect(t)
			s.get()
			found.one(t) // which is about two locks that are not ignored
		})
	}
}

func with(l sync.Locker, f func()) {
	l.Lock()
	defer l.Unlock()
	f()
}

func through(f func(), l *mutex.Mutex) { with(l, f) }

func (*server) with(l *mutex.Mutex, f func()) {
	l.Lock()
	defer l.Unlock()
	f()
}

type guard struct {
	name string
	l    *mutex.Mutex
}

func (g guard) do(f func()) {
	g.l.Lock()
	defer g.l.Unlock()
	f()
}

type counted struct {
	mu    mutex.Mutex
	calls int
}

func (c *counted) Lock() {
	c.mu.Lock()
	c.calls++
}

func (c *counted) Unlock() { c.mu.Unlock() }

type guarded[T any] struct {
	mu    mutex.Mutex
	value T
}

func (g *guarded[T]) use(f func(*T)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	f(&g.value)
}

type store struct {
	a, b, c    mutex.Mutex
	ca, cb, cc counted
	ga, gb, gc guarded[int]
}

// Each takes a and then b on one store, and b and then c on another. Only if the
// helper made a and c one class would that be a cycle.
func TestHelpersMergeNoClasses(t *testing.T) {
	nothing := func() {}
	for name, nested := range map[string]func(first, second *mutex.Mutex){
		"a loop": func(first, second *mutex.Mutex) { nest(first, second) },
		"a struct": func(first, second *mutex.Mutex) {
			guard{"", first}.do(func() {
				guard{l: second}.do(nothing)
			})
		},
		"a method value": func(first, second *mutex.Mutex) {
			for _, lock := range []func(){first.Lock, second.Lock} {
				lock()
			}
			first.Unlock()
			second.Unlock()
		},
		"a swap": func(first, second *mutex.Mutex) {
			for range 2 {
				first.Lock()
				defer first.Unlock()
				first, second = second, first
			}
		},
		"LockAll": func(first, second *mutex.Mutex) {
			unlock, err := deadlock.LockAll(t.Context(), first)
			require.NoError(t, err)
			defer unlock()
			first = second
			with(first, nothing)
		},
	} {
		t.Run(name, func(t *testing.T) {
			found, s := recordClasses(t), new(store)
			deadlock.SetName(&s.b, "b")
			nested(&s.a, &s.b)
			nested(&s.b, &s.c)
			found.expect(t)
		})
	}
}

// These helpers also pass on the class of what they are given, so the third call closes a cycle.
func TestClassesAreSeenThroughHelpers(t *testing.T) {
	nothing := func() {}
	pair := func(first, second *mutex.Mutex) {
		first.Lock()
		defer first.Unlock()
		through(nothing, second)
	}
	for name, calls := range map[string][3]func(*store){
		"functions": {
			func(s *store) { pair(&s.a, &s.b) },
			func(s *store) { pair(&s.b, &s.c) },
			func(s *store) { pair(&s.c, &s.a) },
		},
		"a method": {
			func(s *store) { s.a.Lock(); new(server).with(&s.b, s.a.Unlock) },
			func(s *store) { s.b.Lock(); new(server).with(&s.c, s.b.Unlock) },
			func(s *store) { s.c.Lock(); new(server).with(&s.a, s.c.Unlock) },
		},
		"a type of lock": {
			func(s *store) { s.ca.Lock(); with(&s.cb, s.ca.Unlock) },
			func(s *store) { s.cb.Lock(); with(&s.cc, s.cb.Unlock) },
			func(s *store) { s.cc.Lock(); with(&s.ca, s.cc.Unlock) },
		},
		"a generic type": {
			func(s *store) {
				s.ga.use(func(*int) {
					s.gb.use(func(*int) {})
				})
			},
			func(s *store) {
				s.gb.use(func(*int) {
					s.gc.use(func(*int) {})
				})
			},
			func(s *store) {
				s.gc.use(func(*int) {
					s.ga.use(func(*int) {})
				})
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			found := recordClasses(t)
			calls[0](new(store))
			calls[1](new(store))
			found.expect(t)
			calls[2](new(store))
			require.Len(t, found.one(t).Steps, 3)
		})
	}
}

func TestMemoryIsBoundedOverShortLivedLocks(t *testing.T) {
	checking(t, deadlock.Classes|deadlock.Permits|deadlock.Holds)
	found, lasting := record(t), named[mutex.Mutex]("lasting")
	new(server).get()
	before := Heap()
	for i := range Scale(500_000) {
		s := new(server)
		if s.get(); i%8 == 0 {
			nest(lasting, named[mutex.Mutex](fmt.Sprint("connection ", i)))
		}
	}
	Until(func() bool { return Heap()-before < 16<<20 }) // the last 8,192 names, and the runtime's cleanups take their time
	new(server).evict()
	found.one(t)
	runtime.KeepAlive(lasting)
}

func TestSetChecksOfAnUnknownBit(t *testing.T) {
	require.Contains(t, Recovered(func() { deadlock.SetChecks(8) }), "deadlock: SetChecks of 0x8")
}
