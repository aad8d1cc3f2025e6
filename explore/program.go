package explore

import (
	"context"
	"fmt"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A Program is one run of the function given to [Run]. Its methods may be called
// from that function and from the goroutines that it starts, 31 at most. Those
// begin when the function has returned.
type Program struct {
	_ struct{}
}

func thread() *sched.Thread {
	t := sched.Current()
	if t == nil {
		panic("explore: a Program is used outside its run, or from a goroutine that it did not start")
	}
	return t
}

// Go starts a goroutine.
func (*Program) Go(name string, f func()) { thread().Go(name, f, false) }

// Maybe adds an event that can happen at any point, or never: typically the cancel
// function of a [Program.Context]. Running it does not count toward [Preemptions].
// Since the event may never happen, a goroutine that only it could wake counts as
// deadlocked. For an event that must happen, use Go.
func (*Program) Maybe(name string, f func()) { thread().Go(name, f, true) }

// Forever starts a goroutine that calls round again and again. It is how to ask
// about starvation: the search fails if, on a fair schedule, some goroutine never
// finishes or never ends another round.
//
// Such a program never ends, so the search stops when states repeat. For that it must
// see all the state. A proof needs a [Program.Name] for each primitive. Whatever else is
// shared, or kept from one round to the next, must be in a [Var] and take finitely many values.
func (*Program) Forever(name string, round func()) { thread().Forever(name, round) }

// Finally calls f when every goroutine has finished, to check or print the result.
// Only the program's function may call it.
func (*Program) Finally(f func()) { thread().Finally(f) }

// Name gives a primitive a name for traces. primitive is a pointer to it, or to a
// struct that holds it.
func (*Program) Name(name string, primitive any) { thread().Name(name, primitive) }

// Assert fails the schedule, and does not return, unless ok is true.
func (*Program) Assert(ok bool, format string, args ...any) {
	if !ok {
		thread().Fail(fmt.Sprintf(format, args...))
	}
}

// Printf is a step that adds text to the schedule's outcome. See [Result.Outcomes].
func (*Program) Printf(format string, args ...any) { thread().Print(fmt.Sprintf(format, args...)) }

// Yield is a step that does nothing, and stands for work that takes time. A switch
// there is no preemption. So with Preemptions(0) goroutines change only where they
// yield or block, which keeps a large program small.
func (*Program) Yield() { thread().Yield() }

// Quiesce waits until every other goroutine is asleep, is spinning or polling on a value that
// does not change, has finished or is in Quiesce too. Like synctest.Wait, it serves to build
// a queue in a known order.
func (*Program) Quiesce() { thread().Quiesce() }

// Context returns a context whose cancellation, and each call of whose Err, is a step.
func (*Program) Context(name string) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	what := "cancels " + name
	return watched{ctx}, func() { thread().Effect(what, func() uint64 { cancel(); return 0 }) }
}

type watched struct{ context.Context }

func (w watched) Err() error {
	if t := sched.Current(); t != nil && !t.Look(func() bool { return w.Context.Err() != nil }) {
		return nil
	}
	return w.Context.Err()
}
