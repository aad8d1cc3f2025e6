package monitor_test

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
)

func TestWhoRunsAfterASignal(t *testing.T) {
	eachInBubble(t, func(t *testing.T, d monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
		order := ""
		w := Start(Plain(func() { m.Do(func() { c.Wait(); order += "W" }) }))
		m.Enter()
		n := Start(Plain(func() { m.Do(func() { order += "N" }) }))
		c.Signal()
		order += "S"
		if d == monitor.Mesa {
			Blocked(t, w)
			require.Equal(t, []int{0, 2}, []int{c.Waiting(), m.Waiting()}, "moved to the entry queue")
		}
		m.Exit()
		Returned(t, nil, w, n)
		require.Equal(t, []string{"SNW", "WSN", "WNS", "SWN"}[d], order)
	})
}

func TestNestedSignals(t *testing.T) {
	eachInBubble(t, func(t *testing.T, d monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
		order, inner := "", m.NewCond()
		a := Start(Plain(func() { m.Do(func() { c.Wait(); order += "a"; inner.Signal(); order += "A" }) }))
		b := Start(Plain(func() { m.Do(func() { inner.Wait(); order += "B" }) }))
		m.Do(func() { c.Signal(); order += "S" })
		Returned(t, nil, a, b)
		require.Equal(t, []string{"SaAB", "aBSA", "aBSA", "SaAB"}[d], order)
	})
}

func TestRanks(t *testing.T) {
	eachInBubble(t, func(t *testing.T, _ monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
		m.Do(c.Signal) // lost
		var woke []int
		for i, rank := range []int{2, 0, -1, 2, 0, 1} {
			Start(inside(m, func(ctx context.Context) error {
				defer func() { woke = append(woke, i) }()
				return c.WaitPriority(ctx, rank)
			}))
		}
		for range 6 {
			m.Do(c.Signal)
			synctest.Wait()
		}
		require.Equal(t, []int{2, 1, 4, 5, 0, 3}, woke)
	})
}

func TestManyRanksWakeInOrder(t *testing.T) {
	n := Scale(100_000)
	if !CountsAllocations {
		n = 2000 // each goroutine is costly under the race detector
	}
	m, random := monitor.New(monitor.Hoare), rand.New(rand.NewPCG(1, 2))
	c := m.NewCond()
	var woke []int
	var all sync.WaitGroup
	all.Add(n)
	Each(n+1, func(id int) {
		if id == n {
			all.Wait()
			for range n {
				m.Do(c.Signal)
			}
			return
		}
		m.Do(func() {
			all.Done() // nobody gets in before this wait has begun
			rank := random.IntN(n) - n/2
			assert.NoError(t, c.WaitPriority(context.Background(), rank))
			woke = append(woke, rank)
		})
	})
	require.Len(t, woke, n)
	require.True(t, slices.IsSorted(woke))
}

func TestCancelledWaitReturnsInsideFromTheBackOfTheQueue(t *testing.T) {
	eachInBubble(t, func(t *testing.T, _ monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
		never := func(ctx context.Context) error { return m.Await(ctx, func() bool { return false }) }
		for _, wait := range []func(context.Context) error{c.WaitContext, never} {
			m.Enter()
			w := Start(wait)
			m.Enter()
			require.Equal(t, context.Canceled, wait(Dead()))
			n := Start(m.EnterContext)
			w.Cancel()
			Blocked(t, n, w)
			m.Exit()
			Returned(t, nil, n)
			Blocked(t, w)
			m.Exit()
			Returned(t, context.Canceled, w)
			m.Exit()
		}
	})
}

func TestCancellationBeforeASignalLosesAndAfterItDoesNothing(t *testing.T) {
	eachInBubble(t, func(t *testing.T, _ monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
		a, b := Start(inside(m, c.WaitContext)), Start(inside(m, c.WaitContext))
		m.Do(func() {
			a.Cancel()
			c.Signal()
			b.Cancel()
			synctest.Wait()
		})
		Returned(t, context.Canceled, a)
		Returned(t, nil, b)
	})
}

func TestSignalIsNeverSwallowed(t *testing.T) {
	eachInBubble(t, func(t *testing.T, _ monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
		for round := range Scale(1000) {
			a, b := Start(inside(m, c.WaitContext)), Start(inside(m, c.WaitContext))
			Race(round, a.Cancel, func() { m.Do(c.Signal) })
			if a.Err() == nil {
				Blocked(t, b)
				m.Do(c.Signal)
			}
			Returned(t, nil, b)
		}
	})
}

func TestBroadcastWakesEachWaiterOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m monitor.Monitor
		c, wakeUps := m.NewCond(), 0
		for range 200 {
			go m.Do(func() { c.Wait(); wakeUps++; c.Wait() })
		}
		for _, want := range []int{0, 200} {
			synctest.Wait()
			require.Equal(t, []int{want, 200}, []int{wakeUps, c.Waiting()})
			m.Do(c.Broadcast)
		}
	})
}

func TestNoGhosts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m monitor.Monitor
		c := m.NewCond()
		live := Start(inside(&m, c.WaitContext))
		NoGhosts(t, inside(&m, func(ctx context.Context) error { return c.WaitPriority(ctx, 1) }), c.Waiting)
		m.Do(c.Signal)
		Returned(t, nil, live)
	})
}

func TestWaitsCrossBubblesAndDoNotAllocate(t *testing.T) {
	each(t, func(t *testing.T, d monitor.Discipline) {
		m := monitor.New(d)
		c := m.NewCond()
		meet := func(t *testing.T, late time.Duration) {
			w := Go(inside(m, c.WaitContext))
			Until(func() bool { return c.Waiting() == 1 })
			time.Sleep(late)
			m.Do(c.Signal)
			require.NoError(t, w.Err())
		}
		for range 2 {
			meet(t, 0)
			synctest.Test(t, func(t *testing.T) { meet(t, time.Hour) })
		}
		if CountsAllocations {
			WaitAllocations(t, inside(m, c.WaitContext), func() { m.Do(c.Signal) }, c.Waiting)
		}
	})
}

// The textbook's bounded buffer, with "if".
type buffer struct {
	*monitor.Monitor
	notFull, notEmpty *monitor.Cond
	items             []int
}

const bufferSize = 2

func (b *buffer) put(ctx context.Context, v int) error {
	b.Enter()
	defer b.Exit()
	if len(b.items) == bufferSize {
		if err := b.notFull.WaitContext(ctx); err != nil {
			return err
		}
	}
	b.items = append(b.items, v)
	b.notEmpty.Signal()
	return nil
}

func (b *buffer) take(ctx context.Context) (int, error) {
	b.Enter()
	defer b.Exit()
	if len(b.items) == 0 {
		if err := b.notEmpty.WaitContext(ctx); err != nil {
			return 0, err
		}
	}
	v := b.items[0]
	b.items = b.items[1:]
	b.notFull.Signal()
	return v, nil
}

func TestBoundedBufferWithIf(t *testing.T) {
	for d := monitor.Hoare; d <= monitor.SignalAndExit; d++ {
		const pairs = 4
		m, items := monitor.New(d), Scale(1000)
		b := &buffer{Monitor: m, notFull: m.NewCond(), notEmpty: m.NewCond()}
		m.SetInvariant(func() error {
			if len(b.items) > bufferSize {
				return errTest
			}
			return nil
		})
		var got [pairs][]int
		Each(2*pairs, func(id int) {
			random := rand.New(rand.NewPCG(uint64(d), uint64(id)))
			for i := 0; i < items; {
				ctx, cancel := context.WithCancel(t.Context())
				if random.IntN(3) == 0 {
					go func() { runtime.Gosched(); cancel() }()
				}
				if id >= pairs {
					if b.put(ctx, (id-pairs)*items+i) == nil {
						i++
					}
				} else if v, err := b.take(ctx); err == nil {
					got[id], i = append(got[id], v), i+1
				}
				cancel()
			}
		})
		for want, v := range slices.Sorted(slices.Values(slices.Concat(got[:]...))) {
			require.Equal(t, want, v, names[d])
		}
	}
}
