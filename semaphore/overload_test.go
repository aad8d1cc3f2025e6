package semaphore_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func ranked(s *semaphore.Weighted, n int64, rank int) *Call {
	return Start(func(ctx context.Context) error { return s.AcquirePriority(ctx, n, rank) })
}

// held returns a Weighted with nothing free.
func held(size int64) *semaphore.Weighted {
	s := semaphore.NewWeighted(size)
	s.TryAcquire(size)
	return s
}

func TestWeightedWithLimitsAsALock(t *testing.T) {
	Run(t, Subject{Order: FIFO, Surplus: surplus, New: func(int) Lock {
		s := Behind[semaphore.Weighted]()
		s.Resize(1)
		s.SetMaxWaiting(1 << 20)
		s.SetMaxDelay(math.MaxInt64)
		acquire := func(ctx context.Context) error { return s.AcquirePriority(ctx, 1, 7) }
		return Lock{
			Lock: func(int) { _ = acquire(context.Background()) }, Unlock: func(int) { s.Release(1) },
			TryLock: func(int) bool { return s.TryAcquire(1) }, LockContext: acquire, Waiting: s.Waiting,
		}
	}})
}

type rankedCall struct {
	*Call
	n     int64
	rank  int
	since time.Time
}

// overloadModel has all of overload control but the delay.
type overloadModel struct {
	s      *semaphore.Weighted
	want   semaphore.Stats
	bound  int
	closed bool
	queue  []rankedCall // in order of service
}

func (m *overloadModel) leave(t *rapid.T, i int, err error) {
	Returned(t, err, m.queue[i].Call)
	m.want.WaitTime += time.Since(m.queue[i].since)
	m.queue = slices.Delete(m.queue, i, i+1)
}

func (m *overloadModel) fits(n int64) bool { return n <= m.want.Size-m.want.InUse }

func (m *overloadModel) tooLarge(n int64) bool { return n > m.want.Size && m.want.Size > 0 }

func (m *overloadModel) acquire(t *rapid.T) {
	n, rank := amount(t, 5), rapid.SampledFrom([]int{0, 1, -1, 2, math.MinInt, math.MaxInt}).Draw(t, "rank")
	c := rankedCall{ranked(m.s, n, rank), n, rank, time.Now()}
	ahead := 0
	for ahead < len(m.queue) && m.queue[ahead].rank <= rank {
		ahead++
	}
	switch full := m.bound >= 0 && len(m.queue) >= m.bound; {
	case m.closed:
		Returned(t, semaphore.ErrClosed, c.Call)
	case m.tooLarge(n):
		Returned(t, semaphore.ErrTooLarge, c.Call)
	case ahead == 0 && m.fits(n):
		Returned(t, nil, c.Call)
		m.want.InUse += n
	case full && ahead == len(m.queue):
		Returned(t, semaphore.ErrOverloaded, c.Call)
		m.want.Refused++
	case full:
		m.leave(t, len(m.queue)-1, semaphore.ErrOverloaded)
		m.want.Refused++
		fallthrough
	default:
		m.queue = slices.Insert(m.queue, ahead, c)
		m.want.Waits++
	}
}

func (m *overloadModel) check(t *rapid.T) {
	for i, c := range slices.Backward(m.queue) {
		if m.closed {
			m.leave(t, i, semaphore.ErrClosed)
		} else if m.tooLarge(c.n) {
			m.leave(t, i, semaphore.ErrTooLarge)
		}
	}
	for len(m.queue) > 0 && m.fits(m.queue[0].n) {
		m.want.InUse += m.queue[0].n
		m.leave(t, 0, nil)
	}
	for _, c := range m.queue {
		Blocked(t, c.Call)
	}
	m.want.Waiting = len(m.queue)
	require.Equal(t, m.want, m.s.Stats())
}

func TestOverloadModel(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		m := &overloadModel{s: semaphore.NewWeighted(4), want: semaphore.Stats{Size: 4}, bound: -1}
		defer m.s.Close()
		t.Repeat(map[string]func(*rapid.T){
			"acquire": m.acquire, "acquire again": m.acquire, "acquire once more": m.acquire, "": m.check,
			"try": func(t *rapid.T) {
				n := amount(t, 5)
				ok := !m.closed && len(m.queue) == 0 && m.fits(n)
				require.Equal(t, ok, m.s.TryAcquire(n))
				if ok {
					m.want.InUse += n
				}
			},
			"release": func(t *rapid.T) {
				n := amount(t, m.want.InUse)
				m.s.Release(n)
				m.want.InUse -= n
			},
			"cancel": func(t *rapid.T) {
				i := Pick(t, len(m.queue))
				m.queue[i].Cancel()
				m.leave(t, i, context.Canceled)
				m.want.Cancelled++
			},
			"bound":  func(t *rapid.T) { m.bound = int(amount(t, 5)) - 1; m.s.SetMaxWaiting(m.bound) },
			"resize": func(t *rapid.T) { m.want.Size = amount(t, 6); m.s.Resize(m.want.Size) },
			"tick":   func(*rapid.T) { time.Sleep(ms) },
			"close": func(t *rapid.T) {
				Need(t, m.want.Waits > 5)
				m.s.Close()
				m.closed = true
			},
		})
	})
}

func TestACancelledWaiterMakesRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for i := range 2 {
			s := held(1)
			s.SetMaxWaiting(2)
			queued := []*Call{acquire(s, 1), acquire(s, 1)}
			next := Start(func(ctx context.Context) error { queued[i].Cancel(); return s.Acquire(ctx, 1) })
			Blocked(t, next, queued[1-i])
			s.Close()
		}
	})
}

func TestARefusalDoesNotAllocate(t *testing.T) {
	if !CountsAllocations {
		return
	}
	synctest.Test(t, func(t *testing.T) {
		s := held(1)
		refused := func(want error) {
			fresh := make([]context.Context, 101) // whose Done would allocate
			for i := range fresh {
				ctx, cancel := context.WithCancel(context.Background())
				defer cancel()
				fresh[i] = ctx
			}
			require.Zero(t, testing.AllocsPerRun(len(fresh)-1, func() {
				if err := s.AcquirePriority(fresh[0], 1, 1); !errors.Is(err, want) {
					t.Error(err)
				}
				fresh = fresh[1:]
			}))
		}
		s.SetMaxWaiting(0)
		refused(semaphore.ErrOverloaded)
		s.SetMaxWaiting(1)
		acquire(s, 1)
		refused(semaphore.ErrOverloaded)
		s.Close()
		refused(semaphore.ErrClosed)
	})
}

// Each arrival outranks all before it, so each one queues and evicts another.
func TestMemoryIsBoundedWhateverTheLoad(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := held(1)
		defer s.Close()
		s.SetMaxWaiting(10)
		before, calls := Heap(), Scale(20_000)
		for i := range calls {
			ranked(s, 1, -i)
		}
		require.Less(t, Heap()-before, int64(128<<10))
		require.Equal(t, semaphore.Stats{Size: 1, InUse: 1, Waiting: 10, Waits: int64(calls), Refused: int64(calls - 10)}, s.Stats())
	})
}

func TestWaitTimeDoesNotWrap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := held(1)
		for range 4 {
			acquire(s, 1)
		}
		time.Sleep(100 * 365 * 24 * time.Hour)
		s.Close()
		require.EqualValues(t, int64(math.MaxInt64), s.Stats().WaitTime)
	})
}

func TestOverloadMisuse(t *testing.T) {
	s := semaphore.NewWeighted(1)
	require.PanicsWithValue(t, "semaphore: negative delay", func() { s.SetMaxDelay(-1) })
	require.PanicsWithValue(t, "semaphore: negative weight", func() { _ = s.AcquirePriority(t.Context(), -1, 0) })
	require.NoError(t, s.Acquire(t.Context(), 1))
	s.Close()
	require.Equal(t, context.Canceled, s.Acquire(Dead(), 1))
	require.PanicsWithValue(t, surplus, func() { s.Release(2) })
	s.Release(1)
	require.Equal(t, semaphore.Stats{Size: 1}, s.Stats())
}

// Everything at once, in real time.
func TestOverloadStorm(t *testing.T) {
	s := semaphore.NewWeighted(4)
	s.SetMaxDelay(time.Microsecond)
	var inUse, refused atomic.Int64
	Each(16, func(id int) {
		for round := range Scale(2000) {
			if id == 0 {
				s.SetMaxWaiting(round%12 - 1)
			}
			ctx, cancel := context.WithCancel(t.Context())
			if round%3 == 0 {
				go cancel()
			}
			n := int64(1 + (id+round)%3)
			switch err := s.AcquirePriority(ctx, n, id%3-1); {
			case err == nil:
				assert.LessOrEqual(t, inUse.Add(n), int64(4))
				runtime.Gosched()
				inUse.Add(-n)
				s.Release(n)
			case errors.Is(err, semaphore.ErrOverloaded):
				refused.Add(1)
			default:
				assert.Equal(t, context.Canceled, err)
			}
			cancel()
		}
	})
	require.Equal(t, refused.Load(), s.Stats().Refused)
	require.True(t, s.TryAcquire(4))
}

func ExampleWeighted_SetMaxWaiting() {
	limit := semaphore.NewWeighted(1)
	limit.SetMaxWaiting(0)
	ctx := context.Background()

	fmt.Println(limit.Acquire(ctx, 1))
	fmt.Println(limit.Acquire(ctx, 1))
	limit.Close()
	fmt.Println(limit.Acquire(ctx, 1))
	limit.Release(1)
	fmt.Println("refused:", limit.Stats().Refused)
	// Output:
	// <nil>
	// semaphore: overloaded
	// semaphore: closed
	// refused: 1
}

func ExampleWeighted_AcquirePriority() {
	const payment, report = -1, 1
	limit := semaphore.NewWeighted(0) // paused, so that both queue
	limit.SetMaxWaiting(1)
	limit.SetMaxDelay(10 * time.Millisecond)
	result := make(chan error)
	go func() { result <- limit.AcquirePriority(context.Background(), 1, report) }()
	for limit.Waiting() == 0 {
		runtime.Gosched()
	}

	go func() { result <- limit.AcquirePriority(context.Background(), 1, payment) }()
	fmt.Println("report:", <-result)
	limit.Resize(1)
	fmt.Println("payment:", <-result)
	// Output:
	// report: semaphore: overloaded
	// payment: <nil>
}

func TestSetMaxDelayKnowsTheAgeOfAnEarlierQueue(t *testing.T) {
	const target = time.Millisecond
	for age, refused := range map[time.Duration]int64{5 * target: 0, 30 * target: 1} {
		synctest.Test(t, func(t *testing.T) {
			s := semaphore.NewWeighted(1)
			require.True(t, s.TryAcquire(1))
			acquire := func(ctx context.Context) error { return s.Acquire(ctx, 1) }
			Start(acquire)
			time.Sleep(age)
			s.SetMaxDelay(target)
			Start(acquire)
			require.Equal(t, refused, s.Stats().Refused, "a queue of age %v", age)
			s.Close()
		})
	}
}
