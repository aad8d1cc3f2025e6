//go:build explore

package explore_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/sched"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

var deep = flag.Bool("deep", false, "try a hundred times as many random programs")

func seeds(n int) uint64 {
	if *deep {
		n *= 100
	}
	return uint64(locktest.Scale(n))
}

// A world is the state of a random program. The search under test gets its loops as
// users write them. The plain search cannot follow a loop for ever, so it gets each cut
// after a few rounds, which leaves out only rounds that do nothing.
type world struct {
	p       *explore.Program
	plain   bool
	x       [2]*explore.Var[int]
	taken   *explore.Var[bool]
	box     *mailbox.Box[int]
	mu      mutex.Mutex
	fifo    *semaphore.Strong
	flag    bool // under fifo
	underMu int
	underIt int // under taken
	saw     [3]int
	cut     [3]func() bool // what a goroutine was waiting for when its loop was cut
}

const plainRounds = 2

// await reports whether try has succeeded. possible is try without its effects.
func (w *world) await(me int, try, possible func() bool) bool {
	if !w.plain {
		until(try)
		return true
	}
	for range plainRounds {
		if try() {
			return true
		}
	}
	w.cut[me] = possible
	return false
}

// The instructions. Those from firstLoop on may wait for ever.
const (
	load = iota
	store
	swap
	send
	tryReceive
	lock
	raise
	retry
	varLock
	spin
	poll
	drain
	pollLocked
	instructions
	firstLoop = varLock
)

// run does the instructions by recursion, so that the only loops are their own.
func (w *world) run(me int, code []int) {
	if len(code) == 0 {
		return
	}
	if got, ok := w.do(me, code[0]/2, w.x[code[0]%2]); ok {
		w.saw[me] = 10*w.saw[me] + got
		w.run(me, code[1:])
	}
}

func (w *world) do(me, instruction int, x *explore.Var[int]) (got int, ok bool) {
	switch instruction {
	case load:
		got = x.Load()
	case store:
		x.Store(me + 1)
	case swap:
		got = x.Swap(me)
	case send:
		_ = w.box.TrySend(me + 1)
	case tryReceive:
		got, _ = w.box.TryReceive()
	case lock:
		_ = w.mu.LockContext(context.Background())
		got, w.underMu = w.underMu, (3*w.underMu+me)%7+1
		w.mu.Unlock()
	case raise:
		w.fifo.Wait()
		w.flag = true
		w.fifo.Signal()
	case retry:
		for ; got < 3 && x.Load() == 0; got++ {
		}
	case varLock:
		if !w.await(me, func() bool { return !w.taken.Swap(true) }, func() bool { return true }) {
			return 0, false
		}
		got, w.underIt = w.underIt, (3*w.underIt+me)%7+1
		w.taken.Store(false)
	case spin:
		set := func() bool { return x.Load() != 0 }
		return 0, w.await(me, set, set)
	case poll:
		ok = w.await(me, func() bool {
			v, err := w.box.TryReceive()
			if err == nil {
				got = v
			}
			return err == nil
		}, func() bool { return w.box.Len() > 0 })
		return got, ok
	case drain:
		return 0, w.drain(me, x)
	case pollLocked:
		set := func() bool { w.fifo.Wait(); defer w.fifo.Signal(); return w.flag }
		return 0, w.await(me, set, set)
	}
	return got, true
}

// drain throws messages away until x is set. A round that gets one is never cut.
func (w *world) drain(me int, x *explore.Var[int]) bool {
	if !w.plain {
		for x.Load() == 0 {
			_, _ = w.box.TryReceive()
		}
		return true
	}
	for misses := 0; x.Load() == 0; {
		if _, err := w.box.TryReceive(); err != nil {
			if misses++; misses == plainRounds {
				w.cut[me] = func() bool { return x.Load() != 0 || w.box.Len() > 0 }
				return false
			}
		}
	}
	return true
}

// end prints the outcome, or "stuck" if every loop that was cut would have gone on for ever.
func (w *world) end() {
	verdict := ""
	for _, possible := range w.cut {
		if possible != nil && verdict != "cut" {
			verdict = map[bool]string{true: "cut", false: "stuck"}[possible()]
		}
	}
	if verdict == "" {
		verdict = fmt.Sprint(w.saw, w.x[0].Load(), w.x[1].Load(), w.box.Len(), w.underMu, w.underIt)
	}
	w.p.Printf("%s", verdict)
}

func randomCode(seed uint64) (code [][]int) {
	random := rand.New(rand.NewPCG(seed, 1))
	loops, lockedPollers := 0, 0
	for _, length := range [][]int{{3, 2}, {2, 2}, {2, 1, 1}}[seed%3] {
		var mine []int
		for len(mine) < length {
			next := random.IntN(2 * instructions)
			if len(mine) == 0 && len(code) == 0 { // so that some waits end
				next = 2*[]int{store, send, raise}[random.IntN(3)] + next%2
			}
			// Two who poll under a sleeping lock can wake each other without end.
			if next/2 >= firstLoop && loops == 2 || next/2 == pollLocked && lockedPollers > 0 {
				continue
			}
			if next/2 >= firstLoop {
				loops++
			}
			if next/2 == pollLocked {
				lockedPollers++
			}
			mine = append(mine, next)
		}
		code = append(code, mine)
	}
	return code
}

func loopingProgram(code [][]int, plain bool, more func(*world)) program {
	return func(p *explore.Program) {
		w := &world{p: p, plain: plain, fifo: semaphore.NewStrong(1), box: mailbox.New[int](2), taken: explore.NewVar(p, "taken", false)}
		w.x = [2]*explore.Var[int]{explore.NewVar(p, "x", 0), explore.NewVar(p, "y", 0)}
		for me := range code {
			p.Go(fmt.Sprint(me), func() { w.run(me, code[me]) })
		}
		p.Finally(w.end)
		more(w)
	}
}

func TestLoopsAgainstAPlainSearch(t *testing.T) {
	var proofs, livelocks int
	for seed := range seeds(120) {
		code := randomCode(seed)
		about := fmt.Sprint("seed ", seed, code)
		plain, err := explore.Run(loopingProgram(code, true, func(*world) {}), explore.Unreduced(), explore.MaxSchedules(100_000_000))
		require.NoError(t, err, about)
		require.True(t, plain.Complete(), "%s: %v", about, plain)
		want := slices.DeleteFunc(slices.Clone(plain.Outcomes), func(o string) bool { return o == "cut" || o == "stuck" })

		got, err := explore.Run(loopingProgram(code, false, func(*world) { sched.Current().OnlySafety() }))
		require.NoError(t, err, about)
		require.True(t, got.Complete(), "%s: %v", about, got)
		require.Equal(t, strings.Join(want, "; "), strings.Join(got.Outcomes, "; "), about)

		got, err = explore.Run(loopingProgram(code, false, func(*world) {}))
		require.NoError(t, err, about)
		if slices.Contains(plain.Outcomes, "stuck") {
			livelocks++
			require.NotNil(t, got.Failure, about)
			require.Equal(t, explore.Livelock, got.Failure.Kind, about)
		} else {
			proofs++
			require.True(t, got.Complete(), "%s: %v", about, got)
		}
	}
	t.Logf("%d proofs, %d livelocks", proofs, livelocks)
	require.True(t, testing.Short() || proofs > 0 && livelocks > 0)
}

// A search with no bound leaves out the handoffs of a Mutex, and one with a bound does not.
func TestHandoffsAddNoOutcome(t *testing.T) {
	for seed := range seeds(10) {
		p := func(p *explore.Program) {
			random := rand.New(rand.NewPCG(seed, 2))
			ctx, cancel := p.Context("ctx")
			var mu mutex.Mutex
			var saw [3]string
			order := ""
			for me := range 3 {
				note := func(v any) { saw[me] += fmt.Sprint(v, " ") }
				section := func(locked bool) {
					if note(locked); locked {
						order += fmt.Sprint(me)
						mu.Unlock()
					}
				}
				lock := func() { mu.Lock(); section(true) }
				calls := []func(){
					lock, lock, cancel, func() { section(mu.TryLock()) }, func() { section(mu.LockContext(ctx) == nil) },
					func() { note(mu.Locked()) }, func() { note(mu.Waiting()) },
				}
				mine := [][]func(){{lock, calls[random.IntN(len(calls))]}, {calls[4*random.IntN(2)]}, {calls[random.IntN(len(calls))]}}[me]
				p.Go(fmt.Sprint(me), func() {
					for _, call := range mine {
						call()
					}
				})
			}
			p.Finally(func() { p.Printf("%s %q", order, saw) })
		}
		require.Equal(t, outcomes(t, p, explore.Preemptions(1000)), outcomes(t, p), "seed %d", seed)
	}
}

func TestFailureThroughAHandoffHasTheFewestPreemptions(t *testing.T) {
	f := fails(t, explore.Assertion, func(p *explore.Program) {
		var mu mutex.Mutex
		mu.Lock()
		p.Go("W", func() { mu.Lock(); mu.Unlock() })
		p.Go("H", func() { p.Quiesce(); mu.Unlock(); p.Assert(mu.TryLock(), "W has it"); mu.Unlock() })
	})
	require.Zero(t, f.Preemptions)
	require.Contains(t, f.Trace, "the waiter is overdue")
}

func TestRandomProgramsInBothGrains(t *testing.T) {
	for seed := range seeds(40) {
		p := randomProgram(seed, 2, 4)
		require.Equal(t, outcomes(t, p, explore.InsidePrimitives()), outcomes(t, p), "seed %d", seed)
	}
}
