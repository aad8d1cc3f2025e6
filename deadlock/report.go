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
	// NestedRead is a second read lock by one goroutine, on a policy where a writer
	// that comes between the two blocks both.
	NestedRead
	// Order is locks that have been taken in orders which can form a Cycle.
	Order
)

// String returns the name of the constant.
func (k Kind) String() string { return lockgraph.Kind(k).String() }

// A Report is one finding. Each step wants the lock that the next one holds, and
// the last wants the first's. The first is the call that made the finding.
type Report struct {
	Kind  Kind
	Steps []Step
}

// A Step is one goroutine that holds one lock and wants another. For a writer that
// keeps a reader waiting only by being queued, both are the same lock.
type Step struct {
	Goroutine        uint64 // its number, as in a stack trace
	Holds, Wants     string // names
	HeldAt, WantedAt []runtime.Frame
}

func public(r lockgraph.Report) Report {
	steps := make([]Step, len(r.Steps))
	for i, s := range r.Steps {
		steps[i] = Step(s)
	}
	return Report{Kind(r.Kind), steps}
}

// String returns the report as the default handler prints it.
func (r Report) String() string {
	steps := make([]lockgraph.Step, len(r.Steps))
	for i, s := range r.Steps {
		steps[i] = lockgraph.Step(s)
	}
	return lockgraph.Report{Kind: lockgraph.Kind(r.Kind), Steps: steps}.String()
}

// DOT returns the report as a resource-allocation graph for Graphviz. Goroutines are
// ellipses and locks are boxes. An arrow goes from a lock to its holder, and from a
// goroutine to the lock that it wants.
func (r Report) DOT() string {
	out := fmt.Appendf(nil, "digraph deadlock {\n\tlabel=%s;\n", label(r.Kind.String()))
	locks := map[string]int{}
	for i, s := range r.Steps {
		for _, name := range []string{s.Holds, s.Wants} {
			if locks[name] == 0 {
				locks[name] = len(locks) + 1
				out = fmt.Appendf(out, "\tlock%d [shape=box, label=%s];\n", locks[name], label(name))
			}
		}
		out = fmt.Appendf(out, "\tstep%d [label=\"goroutine %d\"];\n", i, s.Goroutine)
		out = fmt.Appendf(out, "\tlock%d -> step%d [label=%s];\n", locks[s.Holds], i, label(" held"+where(s.HeldAt)))
		out = fmt.Appendf(out, "\tstep%d -> lock%d [style=dashed, label=%s];\n", i, locks[s.Wants], label(" wanted"+where(s.WantedAt)))
	}
	return string(out) + "}\n"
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
