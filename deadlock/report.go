package deadlock

import (
	"fmt"
	"path"
	"runtime"
	"strings"
	"unicode"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
)

// A Kind is a sort of finding.
type Kind int

const (
	// Cycle is goroutines that now wait for each other.
	Cycle Kind = iota + 1
	// Relock is a goroutine that waits for a lock which it holds itself.
	Relock
	// NestedRead is a second read lock by one goroutine, on a type of lock where that
	// deadlocks if a writer arrives between the two.
	NestedRead
	// Order is locks that have been taken in orders which can form a Cycle.
	Order
	// Stuck is a wait for a lock that has lasted longer than the timeout. See [SetTimeout],
	// and [Permits] and [Holds], which change what is timed.
	Stuck
)

// String returns the name of the constant.
func (k Kind) String() string { return lockgraph.Kind(k).String() }

// A Report is one finding. Each step wants the lock that the next step holds, and the
// last step wants the lock that the first holds. The first step is the call that led to
// the finding.
//
// In a [Stuck] report the first step is the longest waiter, with no Holds, and each
// of the others is a holder, with Wants only if it waits for a lock too. For a semaphore
// there is one step for each place that has permits out, with the oldest of its holders.
type Report struct {
	Kind  Kind
	Steps []Step
}

// A Step is one goroutine that holds one lock and wants another. A writer can block a
// reader just by being queued for a lock. In that writer's step, Holds and Wants both
// name that lock.
type Step struct {
	Goroutine        uint64 // its number, as in a stack trace
	Holds, Wants     string // names, cut to 256 bytes
	HeldAt, WantedAt []runtime.Frame

	// State and NowAt say what a holder in a Stuck report is doing. State is "ended",
	// "unknown", or the runtime's word as in a stack trace, such as "chan receive". The
	// frames have only Function, File and Line. Goroutine is 0 for unknown readers.
	State string
	NowAt []runtime.Frame

	detail lockgraph.Detail
}

func public(r lockgraph.Report) Report {
	steps := make([]Step, len(r.Steps))
	for i, s := range r.Steps {
		steps[i] = Step{s.Goroutine, s.Holds, s.Wants, s.HeldAt, s.WantedAt, s.State, s.NowAt, s.Detail}
	}
	return Report{Kind(r.Kind), steps}
}

func (r Report) internal() lockgraph.Report {
	steps := make([]lockgraph.Step, len(r.Steps))
	for i, s := range r.Steps {
		steps[i] = lockgraph.Step{
			Goroutine: s.Goroutine, Holds: s.Holds, Wants: s.Wants, HeldAt: s.HeldAt, WantedAt: s.WantedAt,
			State: s.State, NowAt: s.NowAt, Detail: s.detail,
		}
	}
	return lockgraph.Report{Kind: lockgraph.Kind(r.Kind), Steps: steps}
}

// String returns the report as the default handler prints it.
func (r Report) String() string { return r.internal().String() }

// Signature is equal for findings of one kind at the same lines of code: those that
// took and wanted the locks. The goroutines, the locks, the order of the steps and the
// callers of those lines do not count, except the caller of a method that is itself
// named like Lock or RLock. Compare signatures within one build, and do not parse them.
func (r Report) Signature() string { return r.internal().Signature() }

// DOT returns the report as a resource-allocation graph for Graphviz. Goroutines are
// ellipses and locks are boxes. An arrow goes from a lock to its holder, and from a
// goroutine to the lock that it wants.
func (r Report) DOT() string {
	out := fmt.Appendf(nil, "digraph deadlock {\n\tlabel=%s;\n", label(r.title()))
	locks := map[string]int{}
	declare := func(name string) {
		if locks[name] == 0 {
			locks[name] = len(locks) + 1
			out = fmt.Appendf(out, "\tlock%d [shape=box, label=%s];\n", locks[name], label(lockgraph.Cut(name)))
		}
	}
	for i, s := range r.Steps {
		holds, wants := r.Kind != Stuck || i > 0, r.Kind != Stuck || i == 0 || s.Wants != ""
		if holds {
			declare(s.Holds)
		}
		if wants {
			declare(s.Wants)
		}
		out = fmt.Appendf(out, "\tstep%d [label=%s];\n", i, label(s.title()))
		if s.detail.Queued {
			out = fmt.Appendf(out, "\tlock%d -> step%d [style=dotted, label=\" queued writer\"];\n", locks[s.Holds], i)
		} else if holds {
			out = fmt.Appendf(out, "\tlock%d -> step%d [label=%s];\n", locks[s.Holds], i, label(s.held()))
		}
		if wants {
			out = fmt.Appendf(out, "\tstep%d -> lock%d [style=dashed, label=%s];\n", i, locks[s.Wants], label(" wanted"+where(s.WantedAt)))
		}
	}
	return string(out) + "}\n"
}

func (r Report) title() string {
	if len(r.Steps) > 0 && r.Steps[0].detail.Class {
		return r.Kind.String() + " of classes, seen on different instances"
	}
	return r.Kind.String()
}

func (s Step) held() string {
	text := " held" + where(s.HeldAt)
	if s.detail.Permits > 0 {
		text = fmt.Sprintf(" %d%s", s.detail.Permits, text)
	}
	if s.detail.Age > 0 {
		text += "\n since" + s.detail.Ago()
	}
	return text
}

func (s Step) title() string {
	switch {
	case s.detail.GaveUp:
		return fmt.Sprintf("goroutine %d\ngave up", s.Goroutine)
	case s.State == "":
		return fmt.Sprintf("goroutine %d", s.Goroutine)
	case s.Goroutine == 0:
		return "unknown readers"
	default:
		return fmt.Sprintf("goroutine %d\n%s%s", s.Goroutine, s.State, where(s.NowAt))
	}
}

func where(frames []runtime.Frame) string {
	if len(frames) == 0 {
		return ""
	}
	return fmt.Sprintf(" at %s:%d", path.Base(frames[0].File), frames[0].Line)
}

// In a quoted label, Graphviz still reads backslash escapes and HTML entities.
var labelEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)

func label(text string) string {
	return `"` + strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, labelEscapes.Replace(text)) + `"`
}
