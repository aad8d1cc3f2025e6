package mutex_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
)

type flight = mutex.Flight[string, int]

// A load is a function for a Flight that a test ends, whatever its context does.
type load struct {
	end   chan func() (int, error)
	calls atomic.Int32
	ctx   atomic.Pointer[context.Context] // of the latest call
}

func newLoad() *load { return &load{end: make(chan func() (int, error))} }

func (l *load) run(ctx context.Context) (int, error) {
	l.calls.Add(1)
	l.ctx.Store(&ctx)
	return (<-l.end)()
}

func (l *load) context() context.Context { return *l.ctx.Load() }

func (l *load) returns(value int, err error) { l.end <- func() (int, error) { return value, err } }

// wants is a call of Do that must get the given value, or 0 with an error.
func wants(t assert.TestingT, g *flight, key string, l *load, want int) func(context.Context) error {
	return func(ctx context.Context) error {
		value, err := g.Do(ctx, key, l.run)
		if err == nil {
			assert.Equal(t, want, value)
		} else {
			assert.Zero(t, value)
		}
		return err
	}
}

func TestAFailingLoadRunsOnce(t *testing.T) {
	for _, c := range []struct {
		callers int
		takes   time.Duration
	}{{100, 50 * time.Millisecond}, {1, time.Hour}, {7, time.Microsecond}, {Scale(3000), 3 * time.Second}} {
		synctest.Test(t, func(t *testing.T) {
			var g flight
			var loads atomic.Int32
			start := time.Now()
			Each(c.callers, func(int) {
				_, err := g.Do(t.Context(), "key", func(context.Context) (int, error) {
					loads.Add(1)
					time.Sleep(c.takes)
					return 0, io.ErrUnexpectedEOF
				})
				assert.Equal(t, io.ErrUnexpectedEOF, err)
			})
			require.EqualValues(t, 1, loads.Load())
			require.Equal(t, c.takes, time.Since(start))
		})
	}
}

func TestTheCallOutlivesAnyCallerButTheLast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, l := Behind[flight](), newLoad()
		first, second := Start(wants(t, g, "k", l, 0)), Start(wants(t, g, "k", l, 0))
		first.Cancel()
		Returned(t, context.Canceled, first)
		third := Start(wants(t, g, "k", l, 0))
		second.Cancel()
		Returned(t, context.Canceled, second)
		require.NoError(t, l.context().Err())
		require.Equal(t, 1, g.Waiting())
		third.Cancel()
		Returned(t, context.Canceled, third)
		require.Equal(t, context.Canceled, l.context().Err())
		require.EqualValues(t, 1, l.calls.Load())

		// The abandoned call still runs. Its end must not touch the next one.
		next := newLoad()
		fourth := Start(wants(t, g, "k", next, 2))
		l.returns(1, nil)
		Blocked(t, fourth)
		fifth := Start(wants(t, g, "k", l, 2))
		next.returns(2, nil)
		Returned(t, nil, fourth, fifth)
		require.Equal(t, context.Canceled, next.context().Err(), "after the function has returned")
		require.Zero(t, g.Waiting())
	})
}

func TestTheFunctionGetsTheFirstCallersValuesAndNoDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		type key struct{}
		g, l := new(flight), newLoad()
		as := func(name string, patience time.Duration) *Call {
			return Start(func(ctx context.Context) error {
				ctx, cancel := context.WithTimeout(context.WithValue(ctx, key{}, name), patience)
				defer cancel()
				return wants(t, g, "k", l, 1)(ctx)
			})
		}
		start, first, second := time.Now(), as("first", time.Second), as("second", time.Hour)
		require.Equal(t, context.DeadlineExceeded, first.Err())
		require.Equal(t, time.Second, time.Since(start))

		_, hasDeadline := l.context().Deadline()
		require.False(t, hasDeadline)
		require.NoError(t, context.Cause(l.context()))
		require.Equal(t, "first", l.context().Value(key{}))
		l.returns(1, nil)
		Returned(t, nil, second)
	})
}

func TestFlightCancellation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, l := new(flight), newLoad()
		do := wants(t, g, "k", l, 1)
		require.Equal(t, context.Canceled, do(Dead()))
		require.Equal(t, context.Canceled, do(Ended()))
		synctest.Wait()
		require.Zero(t, l.calls.Load())

		for round := range Scale(1000) {
			early, racer, other := Start(do), Start(do), Start(do)
			early.Cancel()
			Race(round, racer.Cancel, func() { l.returns(1, nil) })
			Returned(t, context.Canceled, early)
			require.Contains(t, []error{nil, context.Canceled}, racer.Err())
			Returned(t, nil, other)
			require.Zero(t, g.Waiting())
		}

		live := Start(do)
		RecycledContext(t, do, nil)
		NoGhosts(t, do, g.Waiting)
		l.returns(1, nil)
		Returned(t, nil, live)
	})
}

// Whatever the others do, a caller that stays gets the result of its key, from a
// function whose context was live.
func TestFlightStorm(t *testing.T) {
	var g mutex.Flight[int, []int]
	Each(12, func(id int) {
		for round := range Scale(1000) {
			key := (id + round) % 3
			ctx, cancel := context.WithCancel(t.Context())
			leaves := round%4 != 0
			if leaves {
				go cancel()
			} else if id == 0 {
				g.Forget(key)
			}
			value, err := g.Do(ctx, key, func(ctx context.Context) ([]int, error) {
				runtime.Gosched()
				if ctx.Err() != nil {
					return nil, errors.New("abandoned")
				}
				return []int{key}, nil
			})
			if err == nil || !leaves {
				assert.Equal(t, []int{key}, value, err)
			} else {
				assert.Equal(t, context.Canceled, err)
			}
			cancel()
		}
	})
	require.Zero(t, g.Waiting())
}

func explode() (int, error) { panic(io.ErrShortWrite) }

func TestAPanicReachesEachCallerThatWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, l := new(flight), newLoad()
		gone := Start(wants(t, g, "k", l, 0))
		catch := func(ctx context.Context) error {
			err, _ := Recovered(func() { _, _ = g.Do(ctx, "k", l.run) }).(error)
			return err
		}
		calls := []*Call{Start(catch), Start(catch)}
		gone.Cancel()
		l.end <- explode
		Returned(t, context.Canceled, gone)
		for _, c := range calls {
			require.ErrorIs(t, c.Err(), io.ErrShortWrite)
			require.ErrorContains(t, c.Err(), "panicked: short write")
			require.ErrorContains(t, c.Err(), "mutex_test.explode(")
		}

		c := Start(wants(t, g, "k", l, 1))
		l.returns(1, nil)
		Returned(t, nil, c)
	})
}

func TestGoexitStrandsNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, l := new(flight), newLoad()
		calls := []*Call{Start(wants(t, g, "k", l, 0)), Start(wants(t, g, "k", l, 0))}
		l.end <- func() (int, error) { runtime.Goexit(); return 1, nil }
		for _, c := range calls {
			require.ErrorContains(t, c.Err(), "runtime.Goexit")
		}
		require.Zero(t, g.Waiting())
	})
}

func one(context.Context) (int, error) { return 1, nil }

func TestFlightMisuse(t *testing.T) {
	var g mutex.Flight[any, int]
	var missing context.Context
	const nan = "mutex: key is not equal to itself (NaN)"
	require.Equal(t, nan, Recovered(func() { _, _ = g.Do(t.Context(), math.NaN(), one) }))
	require.Equal(t, nan, Recovered(func() { g.Forget(math.NaN()) }))
	require.Panics(t, func() { _, _ = g.Do(t.Context(), []int{}, one) })
	require.Equal(t, "mutex: nil context", Recovered(func() { _, _ = g.Do(missing, 0, one) }))
	require.Equal(t, "mutex: nil function", Recovered(func() { _, _ = g.Do(t.Context(), 0, nil) }))
	value, err := g.Do(t.Context(), 0, one)
	require.NoError(t, err)
	require.Equal(t, 1, value)
	require.Zero(t, g.Waiting())
}

// A touchy context panics when it is asked for a value, or for its error once it has one.
type touchy struct{ context.Context }

func (touchy) Value(any) any { panic("Value") }

func (c touchy) Err() error {
	if c.Context.Err() != nil {
		panic("Err")
	}
	return nil
}

func TestFlightSurvivesAContextThatPanics(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, l := new(flight), newLoad()
		c := Start(func(ctx context.Context) error {
			assert.Equal(t, "Err", Recovered(func() { _, _ = g.Do(touchy{ctx}, "k", l.run) }))
			return nil
		})
		c.Cancel()
		Returned(t, nil, c)
		require.Zero(t, g.Waiting())
		require.Equal(t, context.Canceled, l.context().Err())
		l.returns(0, nil)
		value, err := g.Do(touchy{t.Context()}, "k", one)
		require.NoError(t, err)
		require.Equal(t, 1, value)
	})
}

func TestFlightCrossesBubbles(t *testing.T) {
	var g flight
	use := func(t *testing.T) {
		_, err := g.Do(t.Context(), "k", func(ctx context.Context) (int, error) {
			_ = ctx.Done()
			return 0, io.EOF
		})
		require.Equal(t, io.EOF, err)
	}
	for range 20 {
		use(t)
		synctest.Test(t, use)
	}
}

func TestFlightReadsNoStringKeyPastItsUse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, l, buffer := new(flight), newLoad(), []byte("key")
		first := Start(wants(t, g, unsafe.String(&buffer[0], len(buffer)), l, 0))
		second := Start(wants(t, g, "key", l, 1))
		first.Cancel()
		Returned(t, context.Canceled, first)
		copy(buffer, "new")
		third := Start(wants(t, g, "key", l, 1))
		require.EqualValues(t, 1, l.calls.Load())
		l.returns(1, nil)
		Returned(t, nil, second, third)
	})
}

func TestFlightKeepsNothing(t *testing.T) {
	var g mutex.Flight[int, *[1024]byte]
	fetch := func(key int) *[1024]byte {
		value, err := g.Do(t.Context(), key, func(context.Context) (*[1024]byte, error) { return new([1024]byte), nil })
		require.NoError(t, err)
		return value
	}
	fetch(0)
	before := Heap()
	for key := range Scale(50_000) {
		fetch(key)
	}
	require.Less(t, Heap()-before, int64(100<<10))

	// The table recycles its entries, and one that is in a pool outlives a collection.
	synctest.Test(t, func(t *testing.T) {
		result := weak.Make(fetch(0))
		synctest.Wait()
		runtime.GC()
		require.Nil(t, result.Value())
	})
	runtime.KeepAlive(&g)
}

func ExampleFlight() {
	var prices mutex.Flight[string, int]
	answer := make(chan int)
	ask := func(ctx context.Context) (int, error) {
		select {
		case price := <-answer: // stands for a slow query
			return price, nil
		case <-ctx.Done(): // every caller has left
			return 0, ctx.Err()
		}
	}

	results := make(chan string)
	for range 3 {
		go func() { results <- fmt.Sprintln(prices.Do(context.Background(), "tea", ask)) }()
	}
	for prices.Waiting() < 3 {
		runtime.Gosched()
	}
	answer <- 4 // one answer serves all three
	fmt.Print(<-results, <-results, <-results)
	// Output:
	// 4 <nil>
	// 4 <nil>
	// 4 <nil>
}
