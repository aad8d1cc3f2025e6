package grader

import (
	"fmt"
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/textbook"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// borrowed lets an answer use the course's own code, which a student's may not.
func borrowed(e task) task {
	e.Answer = peterson
	return e
}

func forTwo(l func(*explore.Program, int) (enter, exit func(int))) task {
	return borrowed(Lock(func(p *explore.Program) (enter, exit func(int)) { return l(p, 2) }))
}

func fromBook(l textbook.Lock) func(*explore.Program, int) (enter, exit func(int)) { return l.Protocol }

// flags makes a lock for two from its entry and exit code.
func flags(enter, exit func(me, other *explore.Var[bool], turn *explore.Var[int], i int)) task {
	return Lock(func(p *explore.Program) (func(int), func(int)) {
		flag, turn := lesson.Array(p, "flag", 2, false), explore.NewVar(p, "turn", 0)
		return func(i int) { enter(flag[i], flag[1-i], turn, i) }, func(i int) { exit(flag[i], flag[1-i], turn, i) }
	})
}

type (
	boolean = *explore.Var[bool]
	number  = *explore.Var[int]
)

func lower(me, _ boolean, _ number, _ int) { me.Store(false) }

func politely(me, other boolean, turn number, i int) {
	me.Store(true)
	turn.Store(1 - i)
	for other.Load() && turn.Load() != i {
	}
}

func peterson(p *explore.Program) (enter, exit func(int)) {
	up, turn := lesson.Array(p, "flag", 2, false), explore.NewVar(p, "turn", 0)
	return func(i int) { politely(up[i], up[1-i], turn, i) }, func(i int) { up[i].Store(false) }
}

func ticket(p *explore.Program, _ int) (enter, exit func(int)) {
	next, serving := explore.NewVar(p, "next", 0), explore.NewVar(p, "serving", 1)
	return func(int) {
		for mine := next.Update(lesson.Plus(1)); serving.Load() != mine; {
		}
	}, func(int) { serving.Store(serving.Load() + 1) }
}

// anderson keeps each process's place in a plain slice, which is no race.
func anderson(p *explore.Program, n int) (enter, exit func(int)) {
	next, open, place := explore.NewVar(p, "next", -1), lesson.Array(p, "open", n, false), make([]int, n)
	open[0].Store(true)
	return func(i int) {
			for place[i] = next.Update(lesson.Plus(1)) % n; !open[place[i]].Load(); {
			}
		}, func(i int) {
			open[place[i]].Store(false)
			open[(place[i]+1)%n].Store(true)
		}
}

func fromSemaphore(_ *explore.Program, _ int) (enter, exit func(int)) {
	s := semaphore.NewStrong(1) // with no name
	return func(int) { s.Wait() }, func(int) { s.Signal() }
}

func weak(named bool) func(*explore.Program, int) (enter, exit func(int)) {
	return func(p *explore.Program, _ int) (enter, exit func(int)) {
		s := semaphore.NewCounting(1)
		if named {
			p.Name("s", s)
		}
		return func(int) { s.Wait() }, func(int) { s.Signal() }
	}
}

// polled keeps its state under a semaphore with no name. Without tickets, whoever looks first gets in.
func polled(tickets bool) task {
	return Lock(func(*explore.Program) (enter, exit func(int)) {
		s, drawn, served, busy := semaphore.NewStrong(1), 0, 0, false
		enter = func(int) {
			s.Wait()
			mine := drawn
			drawn++
			for busy || tickets && served != mine {
				s.Signal()
				s.Wait()
			}
			busy = true
			s.Signal()
		}
		return enter, func(int) { s.Wait(); busy = false; served++; s.Signal() }
	})
}

// Each element of other is private to one process.
func dekkerWithPlainArray(p *explore.Program) (enter, exit func(int)) {
	flag, turn := lesson.Array(p, "flag", 2, false), explore.NewVar(p, "turn", 0)
	var other [2]int
	enter = func(i int) {
		other[i] = 1 - i
		flag[i].Store(true)
		for flag[other[i]].Load() {
			if turn.Load() != i {
				flag[i].Store(false)
				for turn.Load() != i {
				}
				flag[i].Store(true)
			}
		}
	}
	return enter, func(i int) { turn.Store(other[i]); flag[i].Store(false) }
}

func TestLock(t *testing.T) {
	passes(t, "Peterson", Lock(peterson), "optional bounded waiting: holds")
	passes(t, "Dekker", forTwo(fromBook(textbook.Dekker)), "optional bounded waiting: assertion failed")
	passes(t, "bakery", forTwo(fromBook(textbook.Bakery)))
	passes(t, "ticket", forTwo(ticket))
	passes(t, "a semaphore", forTwo(fromSemaphore))
	passes(t, "polls its ticket under a semaphore", polled(true))
	passes(t, "a weak semaphore", forTwo(weak(false)))
	passes(t, "a weak semaphore with a name", forTwo(weak(true)))
	passes(t, "Dekker, with a plain array", Lock(dekkerWithPlainArray), "optional bounded waiting: assertion failed")
	passes(t, "Peterson, where the last to come waits", flags(func(me, other boolean, last number, i int) {
		me.Swap(true)
		for last.Store(i); last.Load() == i && other.Load(); {
		}
	}, lower))

	fails(t, "test-and-set", forTwo(fromBook(textbook.TAS)), "starvation", "starvation")
	starves := assertion // a short search only counts how often P0 is overtaken
	if *deep {
		starves = "starvation" // a full one finds the cycle first
	}
	fails(t, "polls a flag under a semaphore", polled(false), "starvation", starves)
	fails(t, "test-and-set before a semaphore with no name", Lock(func(p *explore.Program) (enter, exit func(int)) {
		guard, s := explore.NewVar(p, "guard", false), semaphore.NewStrong(1)
		return func(int) {
			for guard.Swap(true) {
			}
			guard.Store(false)
			s.Wait()
		}, func(int) { s.Signal() }
	}), "starvation", "starvation")
	fails(t, "Dijkstra", forTwo(fromBook(textbook.Dijkstra)), "starvation", "starvation")
	for favourite := range 2 {
		fails(t, fmt.Sprint("always favours P", favourite), flags(func(me, other boolean, _ number, i int) {
			for me.Store(true); other.Load(); {
				if i != favourite {
					me.Store(false)
					for other.Load() {
					}
					me.Store(true)
				}
			}
		}, lower), "starvation", "starvation")
	}
	fails(t, "test-and-set that counts its entries", flags(func(_, _ boolean, count number, _ int) {
		for v := count.Load(); v%2 == 1 || !count.CompareAndSwap(v, v+1); v = count.Load() {
		}
	}, func(_, _ boolean, count number, _ int) { count.Update(lesson.Plus(1)) }), "starvation", assertion)
	fails(t, "the turn before the flag", flags(func(me, other boolean, turn number, i int) {
		turn.Store(1 - i)
		for me.Store(true); other.Load() && turn.Load() != i; {
		}
	}, lower), "exclusion", assertion)
	fails(t, "takes the turn for itself", flags(func(me, other boolean, turn number, i int) {
		me.Store(true)
		for turn.Store(i); other.Load() && turn.Load() != i; {
		}
	}, lower), "exclusion", assertion)
	fails(t, "or for and", flags(func(me, other boolean, turn number, i int) {
		me.Store(true)
		for turn.Store(1 - i); other.Load() || turn.Load() != i; {
		}
	}, lower), "progress", "livelock")
	fails(t, "gives the turn away on exit", flags(func(me, other boolean, turn number, i int) {
		for me.Store(true); other.Load() && turn.Load() != i; {
		}
	}, func(me, _ boolean, turn number, i int) { turn.Store(1 - i); me.Store(false) }), "exclusion", assertion)
	fails(t, "never lowers its flag", flags(politely, func(boolean, boolean, number, int) {}), "progress", "livelock")
	fails(t, "lowers the wrong flag", flags(politely, func(_, other boolean, _ number, _ int) { other.Store(false) }), "progress", "livelock")
	fails(t, "strict alternation", flags(func(_, _ boolean, turn number, i int) {
		for turn.Load() != i {
		}
	}, func(_, _ boolean, turn number, i int) { turn.Store(1 - i) }), "progress", "livelock")
}

// handOver is test-and-set with waiting[]. Whoever leaves tries the others in the order of next.
func handOver(next func(i, k, n int) int) task {
	return LockN(func(p *explore.Program, n int) (enter, exit func(int)) {
		taken, waiting := explore.NewVar(p, "taken", false), lesson.Array(p, "waiting", n, false)
		enter = func(i int) {
			for waiting[i].Store(true); waiting[i].Load() && taken.Swap(true); {
			}
			waiting[i].Store(false)
		}
		exit = func(i int) {
			for k := range n {
				if j := next(i, k, n); j != i && waiting[j].Swap(false) {
					return
				}
			}
			taken.Store(false)
		}
		return enter, exit
	})
}

func bakery(choosing, tieBreak bool) task {
	return LockN(func(p *explore.Program, n int) (enter, exit func(int)) {
		busy, numbers := lesson.Array(p, "choosing", n, false), lesson.Array(p, "number", n, 0)
		return func(i int) {
			busy[i].Store(choosing)
			mine := 1
			for _, theirs := range numbers {
				mine = max(mine, theirs.Load()+1)
			}
			numbers[i].Store(mine)
			busy[i].Store(false)
			for j := range n {
				for busy[j].Load() {
				}
				for v := numbers[j].Load(); v != 0 && (v < mine || tieBreak && v == mine && j < i); v = numbers[j].Load() {
				}
			}
		}, func(i int) { numbers[i].Store(0) }
	})
}

func TestLockN(t *testing.T) {
	passesSlowly(t, "bakery", bakery(true, true))
	passesSlowly(t, "filter", borrowed(LockN(fromBook(textbook.Filter))))
	passes(t, "waiting[]", borrowed(LockN(fromBook(textbook.Bounded))))
	passes(t, "Knuth", borrowed(LockN(fromBook(textbook.Knuth))))
	passesSlowly(t, "a weak semaphore", LockN(weak(true)))
	passes(t, "Anderson", LockN(anderson))

	fails(t, "bakery without choosing", bakery(false, true), "exclusion", assertion)
	fails(t, "bakery without the tie-break", bakery(true, false), "exclusion", assertion)
	fails(t, "compare-and-swap", borrowed(LockN(fromBook(textbook.CAS))), "starvation", "starvation")
	fails(t, "hands over to the lowest", handOver(func(_, k, _ int) int { return k }), "starvation", "starvation")
	fails(t, "hands over only to its neighbour", handOver(func(i, _, n int) int { return (i + 1) % n }), "starvation", "starvation")
	fails(t, "a token that goes round", LockN(func(_ *explore.Program, n int) (enter, exit func(int)) {
		turn := make([]*semaphore.Binary, n)
		for i := range turn {
			turn[i] = semaphore.NewBinary(i == 0)
		}
		return func(i int) { turn[i].Wait() }, func(i int) { turn[(i+1)%n].Signal() }
	}), "progress", "deadlock")
	fails(t, "a filter with one room", LockN(func(p *explore.Program, n int) (enter, exit func(int)) {
		up, last := lesson.Array(p, "flag", n, false), explore.NewVar(p, "last", 0)
		return func(i int) {
			up[i].Store(true)
			last.Store(i)
			for j := range n {
				for j != i && up[j].Load() && last.Load() == i {
				}
			}
		}, func(i int) { up[i].Store(false) }
	}), "exclusion", assertion)
	fails(t, "a ticket taken by load and store", LockN(func(p *explore.Program, _ int) (enter, exit func(int)) {
		next, serving := explore.NewVar(p, "next", 0), explore.NewVar(p, "serving", 0)
		return func(int) {
			mine := next.Load()
			for next.Store(mine + 1); serving.Load() != mine; {
			}
		}, func(int) { serving.Update(lesson.Plus(1)) }
	}), "exclusion", assertion)
}
