package lockgraph

import (
	"fmt"
	"runtime"
)

// The text is here because the default handler must work in a program that does
// not import package deadlock.

var kinds = map[Kind][2]string{
	Cycle:      {"Cycle", "these goroutines wait for each other"},
	Relock:     {"Relock", "a goroutine waits for a lock that it holds"},
	NestedRead: {"NestedRead", "a writer that comes between these two read locks blocks both"},
	Order:      {"Order", "locks have been taken in orders that can deadlock"},
}

func (k Kind) String() string {
	if name := kinds[k][0]; name != "" {
		return name
	}
	return fmt.Sprintf("Kind(%d)", int(k))
}

func (r Report) String() string {
	out := fmt.Appendf(nil, "deadlock: %v: %s\n", r.Kind, kinds[r.Kind][1])
	for _, s := range r.Steps {
		out = fmt.Appendf(out, "\ngoroutine %d holds %q, taken at\n", s.Goroutine, s.Holds)
		out = appendFrames(out, s.HeldAt)
		out = fmt.Appendf(out, "  and wants %q at\n", s.Wants)
		out = appendFrames(out, s.WantedAt)
	}
	return string(out)
}

func appendFrames(out []byte, frames []runtime.Frame) []byte {
	for _, f := range frames {
		out = fmt.Appendf(out, "    %s (%s:%d)\n", f.Function, f.File, f.Line)
	}
	return out
}
