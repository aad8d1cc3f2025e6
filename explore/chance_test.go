//go:build explore

package explore_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// What differs between real runs is searched, or else there is no proof.

func lockAll(k *mutex.Keyed[string], keys ...string) {
	unlock, _ := k.LockAll(context.Background(), keys...)
	unlock()
}

func TestEveryOrderOfKeysIsSearched(t *testing.T) {
	for _, nested := range [][2]string{{"a", "b"}, {"b", "a"}} {
		beside := func(p *explore.Program) {
			var k mutex.Keyed[string]
			p.Go("A", func() { lockAll(&k, "a", "b") })
			p.Go("B", func() { k.Lock(nested[0]); k.Lock(nested[1]); k.Unlock(nested[1]); k.Unlock(nested[0]) })
		}
		f := fails(t, explore.Deadlock, beside)
		assert.Contains(t, f.Trace, fmt.Sprintf("key %s sorts before key %s", nested[1], nested[0]))
		assert.Equal(t, nested[0] == "b", strings.Contains(f.Schedule, ".o0"), f.Schedule)
		fails(t, explore.Deadlock, beside, explore.InsidePrimitives())
		fails(t, explore.Deadlock, beside, explore.Random(500, 1))
	}
}

// If the three pairs were ordered one by one, there could be a circle.
func TestTheKeysHaveOneOrder(t *testing.T) {
	explore.Test(t, func(p *explore.Program) {
		var k mutex.Keyed[string]
		for _, keys := range [][]string{{"a", "b"}, {"b", "c"}, {"c", "a"}} {
			p.Go(keys[0], func() { lockAll(&k, keys...) })
		}
	}, explore.Preemptions(2))
}

// A witness prints its name when it is taken.
type witness struct {
	spinlock.TAS
	say func()
}

func (w *witness) TryLock() bool { w.say(); return w.TAS.TryLock() }

func takesInOrder(names string, times int) program {
	return func(p *explore.Program) {
		var locks []deadlock.Locker
		for _, name := range names {
			locks = append(locks, &witness{say: func() { p.Printf("%c", name) }})
		}
		p.Go("A", func() {
			for range times {
				unlock, _ := deadlock.LockAll(context.Background(), locks...)
				unlock()
				slices.Reverse(locks)
			}
		})
	}
}

func TestEveryOrderOfAddressesIsSearched(t *testing.T) {
	require.Equal(t, []string{"abcabc", "acbacb", "bacbac", "bcabca", "cabcab", "cbacba"}, outcomes(t, takesInOrder("abc", 2)))
	require.Len(t, outcomes(t, takesInOrder("abcde", 1)), 120)
	r, err := explore.Run(takesInOrder("abcdef", 1))
	require.NoError(t, err)
	require.Regexp(t, `no proof: .* locks at chance_test.go:\d+ in any order`, r.String())
}

// LockAll keeps a lock that it has waited for, if the others are free. So it is not overtaken there.
func TestLockAllMakesItsPoliteRounds(t *testing.T) {
	require.Equal(t, []string{"AB"}, outcomes(t, func(p *explore.Program) {
		var a, b spinlock.Ticket
		b.Lock()
		p.Go("host", func() {
			p.Go("A", func() { unlock, _ := deadlock.LockAll(context.Background(), &a, &b); p.Printf("A"); unlock() })
			p.Quiesce()
			p.Go("B", func() { b.Lock(); p.Printf("B"); b.Unlock() })
			p.Quiesce()
			b.Unlock()
		})
	}))
}

func TestEveryOrderOfAFairsKeysIsSearched(t *testing.T) {
	require.Len(t, outcomes(t, func(p *explore.Program) {
		s := semaphore.NewFair[int](3)
		for key := range 3 {
			s.TryAcquire(key, 1)
		}
		for key := range s.Keys() {
			p.Printf("%d", key)
		}
	}), 6)
}

func counting(reads bool, deltas ...int64) program {
	return func(p *explore.Program) {
		var c atomicx.Counter
		twice(p, func() {
			for _, d := range deltas {
				c.Add(d)
			}
		})
		if reads {
			p.Go("reader", func() { p.Assert(c.Load() >= 0, "") })
		}
		p.Finally(func() { p.Assert(c.Load() >= 0, "") })
	}
}

func anyKey[M ~map[string]int](m M) (key string) {
	for key = range m {
		break
	}
	return key
}

func TestChanceGivesNoProof(t *testing.T) {
	sizes, one := map[string]int{"a": 1, "b": 2}, map[string]int{"a": 1}
	dice := rand.New(rand.NewPCG(1, 2))
	hour, cancel := context.WithTimeout(context.Background(), time.Hour)
	defer cancel()
	for want, p := range map[string]program{
		"Counter.Load at chance_test.go": counting(true, 1, -1),
		"Keyed.Waiting at chance_test.go": func(p *explore.Program) {
			var k mutex.Keyed[int]
			twice(p, func() { k.Lock(1); k.Unlock(1); k.Lock(2); k.Unlock(2) })
			p.Go("reader", func() { p.Assert(k.Waiting() < 2, "") })
		},
		"the order of the map sizes at chance_test.go": func(p *explore.Program) {
			last := 0
			for _, n := range sizes {
				last = n
			}
			p.Assert(last > 0, "")
		},
		"the order of the map m at": func(*explore.Program) { anyKey(one) },
		"the order of the map maps.Clone(one) at": func(p *explore.Program) {
			for name := range maps.Clone(one) {
				p.Printf("%s", name)
			}
		},
		"the order of MapKeys at": func(*explore.Program) { reflect.ValueOf(one).MapKeys() },
		"the clock at": func(p *explore.Program) {
			p.Assert(rand.New(rand.NewPCG(uint64(time.Now().Unix()), 0)).IntN(2) < 2, "")
		},
		"the generator dice at":     func(p *explore.Program) { p.Assert(dice.IntN(6) < 6, "") },
		"the deadline of hour at":   func(p *explore.Program) { p.Assert(new(mutex.Mutex).LockContext(hour) == nil, "") },
		"runtime.NumGoroutine at":   func(p *explore.Program) { p.Assert(runtime.NumGoroutine() > 0, "") },
		"weak.Make at":              func(*explore.Program) { weak.Make(new(int)) },
		"the address at":            func(p *explore.Program) { p.Assert(uintptr(unsafe.Pointer(p))%2 < 2, "") },
		"the address at chance":     func(p *explore.Program) { p.Assert(reflect.ValueOf(new(int)).Pointer() > 0, "") },
		"the address at chance_":    func(p *explore.Program) { p.Assert(fmt.Sprintf("%p", new(int)) != "", "") },
		"the order of maps.Keys at": func(*explore.Program) { _ = slices.Collect(maps.Keys(sizes)) },
		"rand.IntN at":              func(p *explore.Program) { p.Assert(rand.IntN(1<<30) >= 0, "") },
		"runtime.GOMAXPROCS at":     func(p *explore.Program) { p.Assert(runtime.GOMAXPROCS(0) > 0, "") },
		"LongestWait at":            func(p *explore.Program) { p.Assert(semaphore.NewWeighted(1).LongestWait() == 0, "") },
		"WaitTime at":               func(p *explore.Program) { p.Assert(semaphore.NewWeighted(1).Stats().WaitTime == 0, "") },
	} {
		r, err := explore.Run(p, explore.Preemptions(2))
		require.NoError(t, err, want)
		assert.Equal(t, explore.UnseenLimit, r.Limit, want)
		assert.Contains(t, r.String(), want)
	}
}

func TestWhatDoesNotDependOnChanceIsProved(t *testing.T) {
	explore.Test(t, counting(true, 1, 1))
	explore.Test(t, counting(false, 1, -1))
	explore.Test(t, func(p *explore.Program) {
		sizes, twice, total := map[string]int{"a": 1, "b": 2}, map[string]int{}, 0
		for name, n := range sizes {
			total += n
			twice[name] = 2 * n
			p.Assert(n > 0, "%s is empty", name)
		}
		var names []string
		for name := range sizes {
			names = append(names, name)
		}
		slices.Sort(names)
		p.Printf("%v %v %v %d", names, slices.Sorted(maps.Keys(sizes)), twice, total+rand.New(rand.NewPCG(1, 2)).IntN(2))
	})
}

func TestTheOrderOfAMapIsNamed(t *testing.T) {
	_, err := explore.Run(func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		twice(p, func() {
			for n := range map[int]bool{1: true, 2: true, 3: true, 4: true, 5: true, 6: true, 7: true, 8: true} {
				x.Store(n)
			}
		})
	})
	require.Regexp(t, `not deterministic.*chance_test.go:\d+ may differ from run to run; range over slices.Sorted`, err)
}
