package problem

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// An RW is a readers-writers lock.
type RW interface {
	RLock()
	RUnlock()
	Lock()
	Unlock()
}

// Readers is a solution to the problem of the readers and the writers.
type Readers func(*explore.Program) RW

// Properties returns what every solution must do, whoever it favours.
func (r Readers) Properties() []exercise.Property {
	all := []*exercise.Situation{r.visits(1, 0, 2), r.visits(0, 1, 2), r.visits(1, 1, 1), r.visits(2, 1, 1), r.visits(1, 2, 1)}
	all = append(all, large(r.visits(1, 1, 2), r.visits(2, 2, 1), r.visits(3, 1, 1), r.visits(2, 2, 2))...)
	return []exercise.Property{
		{Name: "a writer is alone", BrokenBy: safety, Situations: all},
		{Name: "nobody waits for ever", BrokenBy: liveness, Situations: all},
		{Name: "readers read together", BrokenBy: liveness, Situations: append(
			[]*exercise.Situation{r.together(2, false), r.together(2, true)}, large(r.together(3, false), r.together(3, true))...)},
	}
}

func (r Readers) visits(readers, writers, rounds int) *exercise.Situation {
	title := fmt.Sprintf("%d read and %d write, %s each", readers, writers, times(rounds))
	room := []explore.Option{explore.MaxSchedules(3_000_000)} // a right Mesa monitor can need half of the default
	return &exercise.Situation{Name: title, Options: room, Program: func(p *explore.Program) {
		l := r(p)
		reading, writing := explore.NewVar(p, "reading", 0), explore.NewVar(p, "writing", 0)
		read := func() {
			l.RLock()
			reading.Update(lesson.Plus(1))
			p.Assert(writing.Load() == 0, "a reader is inside with a writer")
			reading.Update(lesson.Plus(-1))
			l.RUnlock()
		}
		write := func() {
			l.Lock()
			p.Assert(writing.Update(lesson.Plus(1)) == 1, "two writers are inside")
			p.Assert(reading.Load() == 0, "a writer is inside with a reader")
			writing.Update(lesson.Plus(-1))
			l.Unlock()
		}
		for i := range readers {
			p.Go(fmt.Sprint("reader", i+1), repeat(rounds, read))
		}
		for i := range writers {
			p.Go(fmt.Sprint("writer", i+1), repeat(rounds, write))
		}
	}}
}

// Sleeping returns the property that whoever must wait does not spin.
func (r Readers) Sleeping() exercise.Property {
	behind := func(name string, holder, waiter func(RW)) *exercise.Situation {
		return &exercise.Situation{Name: name, Sleeps: true, Program: func(p *explore.Program) {
			l := r(p)
			p.Go("holder", func() {
				holder(l)
				p.Go("waiter", func() { waiter(l) })
			})
		}}
	}
	return exercise.Property{Name: "waits by sleeping", BrokenBy: sleeping, Situations: []*exercise.Situation{
		behind("a reader comes, and the writer never leaves", RW.Lock, RW.RLock),
		behind("a writer comes, and the reader never leaves", RW.RLock, RW.Lock),
		behind("a writer comes, and the other writer never leaves", RW.Lock, RW.Lock),
	}}
}

// meeting returns a function in which each of n waits for all the others.
func meeting(p *explore.Program, n int) func() {
	met, all := explore.NewVar(p, "met", 0), lesson.Named(p, "meeting", semaphore.NewStrong(0))
	return func() {
		if met.Update(lesson.Plus(1)) < n {
			all.Wait()
			return
		}
		repeat(n-1, all.Signal)()
	}
}

func (r Readers) together(readers int, afterWriter bool) *exercise.Situation {
	title := fmt.Sprint(readers, " readers stay until all are in")
	if afterWriter {
		title += ", after waiting for a writer"
	}
	return &exercise.Situation{Name: title, Program: func(p *explore.Program) {
		l, meet := r(p), meeting(p, readers)
		start := func() {
			for i := range readers {
				p.Go(fmt.Sprint("reader", i+1), func() { l.RLock(); meet(); l.RUnlock() })
			}
		}
		if afterWriter {
			p.Go("writer", func() { l.Lock(); start(); p.Quiesce(); l.Unlock() })
		} else {
			start()
		}
	}}
}

// Successors is the length of the stream in Relay.
const Successors = 6

// Relay queues a victim behind a holder of the other kind, who leaves only when a
// successor has come, and so on. The victim reports how many successors got in first.
func (r Readers) Relay(victimWrites bool, report func(p *explore.Program, passed int)) lesson.Program {
	return func(p *explore.Program) {
		l := r(p)
		passed, served := explore.NewVar(p, "passed", -1), explore.NewVar(p, "served", false)
		kind, enter, leave, victim, victimEnter, victimLeave := "reader", l.RLock, l.RUnlock, "writer", l.Lock, l.Unlock
		if !victimWrites {
			kind, enter, leave, victim, victimEnter, victimLeave = victim, victimEnter, victimLeave, kind, enter, leave
		}
		p.Go(kind+"s", func() {
			arrive := func() { enter(); passed.Update(lesson.Plus(1)) }
			arrive()
			p.Go(victim, func() { victimEnter(); report(p, passed.Load()); served.Store(true); victimLeave() })
			for n := 1; ; n++ {
				if p.Quiesce(); n > Successors || served.Load() {
					leave()
					return
				}
				p.Go(fmt.Sprint(kind, n), arrive)
				p.Quiesce()
				leave()
			}
		})
	}
}

// NoStarvation returns the property that a stream of the other kind cannot keep a
// writer, or a reader, waiting.
func (r Readers) NoStarvation(ofWriters bool) exercise.Property {
	victim, stream := "writer", "reader"
	if !ofWriters {
		victim, stream = stream, victim
	}
	return exercise.Property{Name: victim + "s do not starve", BrokenBy: safety, Situations: []*exercise.Situation{{
		Name: fmt.Sprintf("a %s waits, and each %s stays until the next has come", victim, stream),
		Program: r.Relay(ofWriters, func(p *explore.Program, passed int) {
			p.Assert(passed < Successors, "all %d %ss who came after the %s got in before it", Successors, stream, victim)
		}),
	}}}
}
