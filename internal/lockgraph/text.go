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
	Stuck:      {"Stuck", "a wait for a lock has lasted longer than the timeout"},
}

func (k Kind) String() string {
	if name := kinds[k][0]; name != "" {
		return name
	}
	return fmt.Sprintf("Kind(%d)", int(k))
}

func (r Report) String() string {
	out := fmt.Appendf(nil, "deadlock: %v: %s\n", r.Kind, kinds[r.Kind][1])
	for i, s := range r.Steps {
		switch {
		case r.Kind == Stuck && i == 0:
			out = fmt.Appendf(out, "\ngoroutine %d waits for %q at\n", s.Goroutine, s.Wants)
			out = appendFrames(out, s.WantedAt)
		case r.Kind == Stuck:
			out = s.appendHolder(out)
		case s.Queued:
			out = fmt.Appendf(out, "\ngoroutine %d waits for %q as a writer, which keeps new readers out, at\n", s.Goroutine, s.Wants)
			out = appendFrames(out, s.WantedAt)
		default:
			out = fmt.Appendf(s.appendHold(out), "  and wants %q at\n", s.Wants)
			out = appendFrames(out, s.WantedAt)
		}
	}
	return string(out)
}

func (s Step) appendHold(out []byte) []byte {
	return appendFrames(fmt.Appendf(out, "\ngoroutine %d holds %q, taken at\n", s.Goroutine, s.Holds), s.HeldAt)
}

// appendHolder describes a holder in a Stuck report.
func (s Step) appendHolder(out []byte) []byte {
	if s.Goroutine == 0 {
		return fmt.Appendf(out, "\nunknown readers hold %q: a read lock was released by a goroutine that had not taken it\n", s.Holds)
	}
	switch out = s.appendHold(out); {
	case s.State == ended:
		return append(out, "  and has ended\n"...)
	case s.Wants != "":
		return appendFrames(fmt.Appendf(out, "  and now waits for %q at\n", s.Wants), s.WantedAt)
	case s.State == unknown:
		return append(out, "  and its stack could not be read\n"...)
	default:
		return appendFrames(fmt.Appendf(out, "  and is now [%s] at\n", s.State), s.NowAt)
	}
}

func appendFrames(out []byte, frames []runtime.Frame) []byte {
	for _, f := range frames {
		out = fmt.Appendf(out, "    %s (%s:%d)\n", f.Function, f.File, f.Line)
	}
	return out
}
