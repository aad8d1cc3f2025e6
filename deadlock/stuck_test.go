//go:build deadlock

package deadlock_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/goid"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

const timeout = 5 * time.Millisecond

// A scene is a hang in real time, which ends with its test. It starts with no timeout.
type scene struct {
	*testing.T
	stuck chan deadlock.Report
	all   sync.WaitGroup
}

func newScene(t *testing.T) *scene {
	s := &scene{T: t, stuck: make(chan deadlock.Report, 1000)}
	deadlock.SetHandler(func(r deadlock.Report) {
		if r.Kind == deadlock.Stuck {
			s.stuck <- r
		}
	})
	t.Cleanup(func() {
		deadlock.SetTimeout(0)
		s.all.Wait()
		// A report that is on its way must not reach the next test's handler.
		dump := make([]byte, 1<<20)
		Until(func() bool { return !bytes.Contains(dump[:runtime.Stack(dump, true)], []byte("lockgraph.ring(")) })
		RejectReports()
	})
	return s
}

// start runs f until its goroutine is blocked or has ended, and returns its number.
// f's locks last as long as the test, since the holds of a collected lock are never reported.
func (s *scene) start(f func()) uint64 {
	s.Cleanup(func() { runtime.KeepAlive(f) })
	ids := make(chan uint64, 1)
	s.all.Go(func() { ids <- goid.Current(); f() })
	id, dump := <-ids, make([]byte, 1<<20)
	Until(func() bool {
		_, state, alive := bytes.Cut(dump[:runtime.Stack(dump, true)], fmt.Appendf(nil, "goroutine %d [", id))
		for _, blocked := range []string{"chan receive", "select", "sync.Cond.Wait", "sync.WaitGroup.Wait"} {
			alive = alive && !bytes.HasPrefix(state, []byte(blocked))
		}
		return !alive
	})
	return id
}

// waits starts a wait that lasts as long as the test.
func (s *scene) waits(f func(context.Context) error) uint64 {
	return s.start(func() { _ = f(s.Context()) })
}

func (s *scene) block() { <-s.Context().Done() }

func (s *scene) next() deadlock.Report {
	s.Helper()
	select {
	case r := <-s.stuck:
		return r
	case <-time.After(time.Minute):
		require.FailNow(s, "no Stuck report")
		return deadlock.Report{}
	}
}

func (s *scene) silent() {
	s.Helper()
	time.Sleep(8 * timeout)
	require.Empty(s, s.stuck)
}

func TestStuckShowsWhatTheHolderDoes(t *testing.T) {
	for name, c := range map[string]struct {
		then            func(*scene)
		state, function string
	}{
		"returns": {func(*scene) {}, "ended", ""},
		"channel": {(*scene).block, "chan receive", "(*scene).block"},
		"WaitGroup": {func(s *scene) {
			var group sync.WaitGroup
			group.Go(s.block)
			group.Wait()
		}, "sync.WaitGroup.Wait", "sync.(*WaitGroup).Wait"},
		"Cond": {func(s *scene) {
			var inner mutex.Mutex
			inner.Lock()
			_ = mutex.NewCond(&inner).WaitContext(s.Context())
		}, "select", "mutex.(*Cond).WaitContext"},
		"semaphore": {func(s *scene) { _ = semaphore.NewWeighted(0).Acquire(s.Context(), 1) }, "", "semaphore.(*Weighted).Acquire"},
	} {
		t.Run(name, func(t *testing.T) {
			s, m := newScene(t), named[mutex.Mutex]("m")
			holder := s.start(func() { m.Lock(); c.then(s) })
			waiter := s.waits(m.LockContext)
			for range 5 {
				s.waits(m.LockContext)
			}
			deadlock.SetTimeout(timeout)

			r := s.next()
			require.Len(t, r.Steps, 2)
			w, h := r.Steps[0], r.Steps[1]
			require.Equal(t, []any{waiter, "", "m", holder, "m", ""}, []any{w.Goroutine, w.Holds, w.Wants, h.Goroutine, h.Holds, h.Wants})
			require.Contains(t, w.WantedAt[0].Function, "(*scene).waits")
			require.Contains(t, h.HeldAt[0].Function, "TestStuckShowsWhatTheHolderDoes")
			require.Contains(t, h.State, c.state)
			if c.function == "" {
				require.Empty(t, h.NowAt)
				require.Contains(t, r.String(), "and has ended")
			} else {
				require.Contains(t, fmt.Sprint(h.NowAt[:2]), c.function)
				require.Contains(t, r.String(), c.function)
			}
			s.waits(m.LockContext)
			s.silent()
		})
	}
}

func TestStuckComesAfterTheTimeoutAndNotBefore(t *testing.T) {
	s, m := newScene(t), new(mutex.Mutex)
	s.start(m.Lock)
	for _, never := range []time.Duration{0, time.Hour, math.MaxInt64} {
		deadlock.SetTimeout(never)
		s.waits(m.LockContext)
		s.silent()
	}
	deadlock.SetTimeout(timeout)
	s.next()

	const longer = 100 * time.Millisecond
	deadlock.SetTimeout(longer)
	m = new(mutex.Mutex)
	s.start(m.Lock)
	began := time.Now()
	s.waits(m.LockContext)
	s.next()
	require.GreaterOrEqual(t, time.Since(began), longer)
	require.PanicsWithValue(t, "deadlock: SetTimeout of a negative duration, -1s", func() { deadlock.SetTimeout(-time.Second) })
}

func TestEachHoldIsStuckOnce(t *testing.T) {
	s, m := newScene(t), new(mutex.Mutex)
	deadlock.SetTimeout(timeout)
	first := s.start(m.Lock)
	second := s.waits(m.LockContext)
	third := s.waits(m.LockContext)
	require.Equal(t, first, s.next().Steps[1].Goroutine)
	s.silent()
	m.Unlock()
	steps := s.next().Steps
	require.Equal(t, []uint64{third, second}, []uint64{steps[0].Goroutine, steps[1].Goroutine})
	s.silent()
}

func TestStuckNamesEveryReader(t *testing.T) {
	s, rw := newScene(t), named[rwlock.PhaseFair]("rw")
	gone := s.start(rw.RLock)
	s.start(func() { rw.RLock(); rw.RUnlock() })
	blocked := s.start(func() { rw.RLock(); s.block() })
	writer := s.waits(rw.LockContext)
	s.waits(rw.RLockContext) // behind the writer, and so part of the same hang
	deadlock.SetTimeout(timeout)
	var got []any
	for _, step := range s.next().Steps {
		got = append(got, step.Goroutine, step.State)
	}
	require.Equal(t, []any{writer, "", gone, "ended", blocked, "chan receive"}, got)
	rw.RUnlock() // nobody can tell whose, and the other is the same hold still
	s.silent()
}

func TestStuckBehindUnknownReaders(t *testing.T) {
	s, rw := newScene(t), named[rwlock.PhaseFair]("rw")
	s.start(rw.RLock)
	s.start(rw.RLock)
	rw.RUnlock()
	s.waits(rw.LockContext)
	deadlock.SetTimeout(timeout)
	r := s.next()
	require.Equal(t, []deadlock.Step{{Holds: "rw", State: "unknown"}}, r.Steps[1:])
	require.Contains(t, r.String(), `unknown readers hold "rw"`)
	s.silent()
}

func TestStuckHolderWaitsForALock(t *testing.T) {
	s, a, b := newScene(t), named[mutex.Mutex]("a"), named[mutex.Keyed[int]]("b")
	s.start(func() { b.Lock(7) })
	s.start(func() { a.Lock(); _ = b.LockContext(s.Context(), 7) })
	s.waits(a.LockContext)
	deadlock.SetTimeout(timeout)
	text := s.next().String() + s.next().String()
	require.Regexp(t, `(?s)holds "b\[7\]".*has ended.*holds "a".*now waits for "b\[7\]"`, text)
	s.silent()
}

func TestStuckOnASpinlock(t *testing.T) {
	s, l := newScene(t), named[spinlock.Ticket]("l")
	l.Lock()
	defer l.Unlock()
	s.all.Go(func() { nest(l) })
	deadlock.SetTimeout(timeout)
	require.Equal(t, goid.Current(), s.next().Steps[1].Goroutine)
}

func TestWaitsThatAreNotStuck(t *testing.T) {
	s, m := newScene(t), new(monitor.Monitor)
	c := m.NewCond()
	s.start(func() { m.Do(func() { _ = c.WaitContext(s.Context()) }) })
	s.start(func() { m.Do(s.block) }) // a long hold that only a condition's waiter will need

	var ignored, abandoned mutex.Mutex
	deadlock.Ignore(&ignored)
	s.start(ignored.Lock)
	s.waits(ignored.LockContext)

	s.start(abandoned.Lock)
	brief, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	require.Error(t, abandoned.LockContext(brief))

	deadlock.SetTimeout(timeout)
	s.silent()
}

func TestStuckHandlerMayLockAndBlock(t *testing.T) {
	s, logger := newScene(t), new(mutex.Mutex)
	deadlock.SetHandler(func(r deadlock.Report) {
		nest(logger)
		s.stuck <- r
		s.block()
	})
	deadlock.SetTimeout(timeout)
	for range 2 {
		m := new(mutex.Mutex)
		s.start(m.Lock)
		s.waits(m.LockContext)
		s.next()
	}
}

func TestTimerLeavesABubbleAlone(t *testing.T) {
	s := newScene(t)
	synctest.Test(t, func(t *testing.T) {
		deadlock.SetTimeout(timeout)
		var m mutex.Mutex
		began := time.Now()
		newActor(t).do(m.Lock, func() { time.Sleep(time.Hour) }, m.Unlock)
		nest(&m)
		assert.Equal(t, time.Hour, time.Since(began))
	})

	// Nor does real time count there, while the timer runs for a hang outside.
	var outside, inside mutex.Mutex
	proceed, ready := make(chan bool), make(chan bool)
	s.all.Go(func() {
		synctest.Test(t, func(t *testing.T) {
			inside.Lock()
			newActor(t).waits(t, inside.LockContext)
			ready <- true
			<-proceed
		})
	})
	defer close(proceed)
	<-ready
	holder := s.start(outside.Lock)
	s.waits(outside.LockContext)
	require.Equal(t, holder, s.next().Steps[1].Goroutine)
	s.silent()
}

// With a timeout that every wait passes, holds end while they are being looked at.
func TestNoHolderIsWronglySaidToHaveEnded(t *testing.T) {
	s, m := newScene(t), new(mutex.Mutex)
	deadlock.SetTimeout(1)
	for reports := 0; reports < 20; {
		Each(8, func(int) {
			m.Lock()
			time.Sleep(300 * time.Microsecond)
			m.Unlock()
		})
		for ; len(s.stuck) > 0; reports++ {
			r := s.next()
			require.Len(t, r.Steps, 2)
			require.NotEmpty(t, r.Steps[1].NowAt, r)
		}
	}
}
