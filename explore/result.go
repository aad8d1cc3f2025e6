package explore

import (
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A Result is what a search found.
type Result struct {
	// Schedules is how many were run. A schedule is cut short when it reaches a state that
	// an earlier one has been through, so these cover many more interleavings than their
	// number.
	Schedules int
	// Limit is what kept the search from covering every schedule.
	Limit Limit
	// Outcomes is what each finished schedule printed, sorted and without repeats.
	// It is every possible outcome only if the search is Complete.
	Outcomes []string
	// Failure is the schedule at which the search stopped, or nil.
	Failure *Failure

	why, unread, unchecked    string
	spins, strong, safetyOnly bool
}

// Complete reports whether every schedule was covered and none failed.
func (r Result) Complete() bool { return r.Schedules > 0 && r.Limit == NoLimit && r.Failure == nil }

// String gives the verdict, with the trace of a failure.
func (r Result) String() string {
	switch {
	case r.Failure != nil:
		return r.Failure.String()
	case r.Schedules == 0:
		return "no result"
	case r.Complete():
		return fmt.Sprintf("holds on all %d schedules%s", r.Schedules, r.proviso())
	case r.why == "":
		return fmt.Sprintf("no failure in %d schedules, but this is no proof: %v", r.Schedules, r.Limit)
	default:
		return fmt.Sprintf("no failure in %d schedules, but this is no proof: %v: %s", r.Schedules, r.Limit, r.why)
	}
}

// proviso says what a proof covers when an option has narrowed it, or it had to do without the source.
func (r Result) proviso() (text string) {
	if r.unread != "" {
		text = fmt.Sprintf(" of its Vars and this library's primitives; the source of %s was not found, "+
			"so any use of sync, sync/atomic, channels, timers or go is not covered", r.unread)
	}
	if r.strong {
		text += "; strong fairness was assumed"
	}
	if r.safetyOnly {
		text += "; deadlock, livelock and starvation were not looked for"
	}
	if r.spins {
		text += fmt.Sprintf("; a loop that goes round %d times was taken to be endless, and to count nothing", sched.SpinRounds)
	}
	if r.unchecked != "" {
		text += fmt.Sprintf("; plain variables, such as %s, were taken to be protected: run with -race to check that", r.unchecked)
	}
	return text
}

// A Limit is a reason why a search was not complete.
type Limit int

// The limits.
const (
	NoLimit         = Limit(sched.NoLimit)
	PreemptionLimit = Limit(sched.PreemptionLimit) // see Preemptions
	ScheduleLimit   = Limit(sched.ScheduleLimit)   // see MaxSchedules
	StepLimit       = Limit(sched.StepLimit)       // see MaxSteps
	BufferLimit     = Limit(sched.BufferFull)      // a goroutine had 8 stores buffered, and made another
	RandomSample    = Limit(sched.Sampled)         // see Random
	OneSchedule     = Limit(sched.Replayed)        // see Replay
	UnseenLimit     = Limit(sched.Unseen)          // the program shares state in a way that is no step, such as a sync.Mutex, or depends on chance
	LoopLimit       = Limit(sched.UncertainLoop)   // a loop that does not end may count its rounds in a plain variable
	StateLimit      = Limit(sched.StateLimit)      // see MaxStates
	TimeLimit       = Limit(sched.TimeLimit)       // see MaxTime
)

// asked reports whether l is no more than an option has asked for.
func (l Limit) asked() bool {
	return l == NoLimit || l == PreemptionLimit || l == RandomSample || l == OneSchedule
}

// String describes the limit.
func (l Limit) String() string {
	return name(l, "nothing was left out",
		"schedules with more preemptions were left out",
		"the search stopped at MaxSchedules",
		"a schedule grew longer than MaxSteps",
		"a store buffer was full",
		"they were a random sample",
		"it was a replay",
		"some shared state is out of sight",
		"a loop may keep a count",
		"the search stopped at MaxStates",
		"the search stopped at MaxTime")
}

// A Kind is a way to fail.
type Kind int

// The kinds. A schedule is fair if no goroutine stays able to run for ever without
// being run; see also [StrongFairness].
const (
	Assertion  = Kind(sched.Assertion)  // see Program.Assert
	Panic      = Kind(sched.Panic)      // or a runtime.Goexit
	Deadlock   = Kind(sched.Deadlock)   // all that have not finished are asleep
	Livelock   = Kind(sched.Livelock)   // on a fair schedule, they spin or retry for ever
	Starvation = Kind(sched.Starvation) // on a fair schedule, one gets nowhere while others end rounds
)

// String names the kind.
func (k Kind) String() string {
	return name(k, "no failure", "assertion failed", "panic", "deadlock", "livelock", "starvation")
}

func name[T ~int](v T, names ...string) string {
	if v < 0 || int(v) >= len(names) {
		return fmt.Sprintf("unknown (%d)", int(v))
	}
	return names[v]
}

// A Failure is a schedule that goes wrong.
type Failure struct {
	Kind Kind
	// Message says what failed, or who waits for what.
	Message string
	// Trace has a column for each goroutine, and a line for each access to a Var or
	// call of a primitive. Detail has one for each step inside the primitives too.
	Trace, Detail string
	// Schedule is the text for Replay.
	Schedule string
	// Preemptions counts the switches away from a goroutine that could go on. It leaves out those
	// where one sleeps, yields, has just gone round a spin loop, or ends.
	Preemptions int
}

// String gives the message, the trace and the schedule, in lines of at most 100 columns.
func (f *Failure) String() string {
	message := sched.Wrap(fmt.Sprintf("%v: %s", f.Kind, f.Message), sched.Width)
	replay := sched.Wrap(fmt.Sprintf("preemptions: %d; replay: %s", f.Preemptions, f.Schedule), sched.Width)
	return strings.Join(message, "\n") + "\n\n" + f.Trace + "\n\n" + strings.Join(replay, "\n")
}
