package grader

import (
	"strings"
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A kit is the parts of the usual buffer. A script such as "empty- lock- put lock+ full+"
// says in which order they are used: - is a wait, and + a signal.
type kit struct {
	semaphores map[string]*semaphore.Strong
	slots      []number
	in, out    number
}

func (k kit) run(script string, item int) int {
	advance := func(index number) int {
		i := index.Load()
		index.Store((i + 1) % len(k.slots))
		return i
	}
	at := 0
	for word := range strings.FieldsSeq(script) {
		switch name := strings.TrimRight(word, "+-"); word {
		case "in":
			at = advance(k.in)
		case "out":
			at = advance(k.out)
		case "write":
			k.slots[at].Store(item)
		case "read":
			item = k.slots[at].Load()
		case name + "-":
			k.semaphores[name].Wait()
		default:
			k.semaphores[name].Signal()
		}
	}
	return item
}

func scripted(spare int, producer, consumer string) task {
	return Buffer(func(p *explore.Program, size int) (put func(int), take func() int) {
		sem := func(name string, n int) *semaphore.Strong {
			return lesson.Named(p, name, semaphore.NewStrong(int64(n)))
		}
		k := kit{
			map[string]*semaphore.Strong{"empty": sem("empty", size+spare), "full": sem("full", 0), "lock": sem("lock", 1), "other": sem("other", 1)},
			lesson.Array(p, "slot", size, -1), explore.NewVar(p, "in", 0), explore.NewVar(p, "out", 0),
		}
		return func(item int) { k.run(producer, item) }, func() int { return k.run(consumer, 0) }
	})
}

func TestBuffer(t *testing.T) {
	const put, take = "empty- lock- in write lock+ full+", "full- lock- out read lock+ empty+"
	passes(t, "the usual one", scripted(0, put, take))
	passes(t, "a lock for each side, and signals inside", scripted(0, "lock- empty- in write full+ lock+", "other- full- out read empty+ other+"))

	fails(t, "no lock for producers", scripted(0, "empty- in write full+", take), "every item", assertion)
	fails(t, "no lock for consumers", scripted(0, put, "full- out read empty+"), "every item", assertion)
	fails(t, "writes after the lock", scripted(0, "empty- lock- in lock+ write full+", take), "every item", assertion)
	fails(t, "reads after the lock", scripted(0, put, "full- lock- out lock+ read empty+"), "every item", assertion)
	fails(t, "signals too soon", scripted(0, "empty- full+ lock- in write lock+", take), "every item", assertion)
	fails(t, "frees the slot too soon", scripted(0, put, "full- empty+ lock- out read lock+"), "every item", assertion)
	fails(t, "the producer's waits swapped", scripted(0, "lock- empty- in write lock+ full+", take), "for ever", "deadlock")
	fails(t, "the consumer's waits swapped", scripted(0, put, "lock- full- out read lock+ empty+"), "for ever", "deadlock")
	fails(t, "no bound", scripted(0, "lock- in write lock+ full+", take), "sleeps", assertion)
	fails(t, "one slot too many", scripted(1, put, take), "sleeps", assertion)
	fails(t, "frees two slots for one item", scripted(0, put, take+" empty+"), "sleeps", assertion)
	fails(t, "one slot too few", scripted(-1, put, take), "for ever", "deadlock")
	fails(t, "one slot whatever the size", Buffer(func(p *explore.Program, _ int) (func(int), func() int) {
		empty, full, slot := semaphore.NewBinary(true), semaphore.NewBinary(false), explore.NewVar(p, "slot", 0)
		return func(item int) { empty.Wait(); slot.Store(item); full.Signal() }, func() int { full.Wait(); defer empty.Signal(); return slot.Load() }
	}), "for ever", "deadlock")
	fails(t, "polls in place of sleeping", Buffer(func(*explore.Program, int) (func(int), func() int) {
		full := semaphore.NewStrong(0)
		return func(int) { semaphore.NewStrong(0).Wait() }, func() int {
			for !full.TryWait() {
			}
			return 0
		}
	}), "sleeps", "livelock")
}

// A style is how a monitor differs from the one with if and two conditions.
type style struct{ putRetests, takeRetests, oneCond, broadcast, putOnEdge, takeOnEdge, stack bool }

func ringMonitor(d monitor.Discipline, s style) problem.Buffer {
	return func(_ *explore.Program, size int) (put func(int), take func() int) {
		m := monitor.New(d)
		notFull, notEmpty := m.NewCond(), m.NewCond()
		if s.oneCond {
			notEmpty = notFull
		}
		wake := func(c *monitor.Cond, wanted bool) {
			if s.broadcast {
				c.Broadcast()
			} else if wanted {
				c.Signal()
			}
		}
		slots, head, count := make([]int, size), 0, 0
		put = func(item int) {
			m.Enter()
			defer m.Exit()
			for first := true; count == size && (first || s.putRetests); first = false {
				notFull.Wait()
			}
			slots[(head+count)%size] = item
			count++
			wake(notEmpty, !s.putOnEdge || count == 1)
		}
		take = func() (item int) {
			m.Enter()
			defer m.Exit()
			for first := true; count == 0 && (first || s.takeRetests); first = false {
				notEmpty.Wait()
			}
			if count--; s.stack {
				item = slots[count]
			} else {
				item, head = slots[head], (head+1)%size
			}
			wake(notFull, !s.takeOnEdge || count == size-1)
			return item
		}
		return put, take
	}
}

func monitorOf(b problem.Buffer) task { return Monitor(sized(b)) }

func TestMonitor(t *testing.T) {
	mesa := func(s style) task {
		s.putRetests, s.takeRetests = true, true
		return monitorOf(ringMonitor(monitor.Mesa, s))
	}
	passesSlowly(t, "Mesa with for", mesa(style{}))
	passesSlowly(t, "one condition and a broadcast", mesa(style{oneCond: true, broadcast: true}))
	passes(t, "Hoare with if", monitorOf(ringMonitor(monitor.Hoare, style{putOnEdge: true, takeOnEdge: true})))

	fails(t, "if in take", monitorOf(ringMonitor(monitor.Mesa, style{putRetests: true})), "every item", assertion)
	fails(t, "if in put", monitorOf(ringMonitor(monitor.Mesa, style{takeRetests: true})), "every item", assertion)
	fails(t, "if in put, over a list", monitorOf(ifInPutOverAList), "sleeps", assertion)
	fails(t, "put signals only at 1", mesa(style{putOnEdge: true}), "for ever", "deadlock")
	fails(t, "take signals only at N-1", mesa(style{takeOnEdge: true}), "for ever", "deadlock")
	fails(t, "a stack", mesa(style{stack: true}), "every item", assertion)
	if *deep { // it takes the proofs of a right answer to get to its fault
		fails(t, "one condition and a signal", mesa(style{oneCond: true}), "for ever", "deadlock")
	}
	fails(t, "a broadcast under Hoare", monitorOf(ringMonitor(monitor.Hoare, style{broadcast: true})), "every item", "panic")
}

// ifInPutOverAList has room for any number of items, so its fault overwrites none.
func ifInPutOverAList(_ *explore.Program, size int) (put func(int), take func() int) {
	m := monitor.New(monitor.Mesa)
	notFull, notEmpty := m.NewCond(), m.NewCond()
	var items []int
	put = func(item int) {
		m.Enter()
		defer m.Exit()
		if len(items) == size {
			notFull.Wait()
		}
		items = append(items, item)
		notEmpty.Signal()
	}
	take = func() (item int) {
		m.Enter()
		defer m.Exit()
		for len(items) == 0 {
			notEmpty.Wait()
		}
		item, items = items[0], items[1:]
		notFull.Signal()
		return item
	}
	return put, take
}
