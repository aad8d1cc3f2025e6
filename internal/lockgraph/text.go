package lockgraph

import (
	"fmt"
	"hash/fnv"
	"runtime"
	"strings"
	"time"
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

// longestName is in bytes. Graphviz refuses a label of 16 KB, and nobody reads one.
const longestName = 256

// Cut shortens a long name. It ends it with a hash of the whole, so that names stay distinct.
func Cut(name string) string {
	if len(name) <= longestName {
		return name
	}
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name)) // it cannot fail
	end := fmt.Sprintf("...%016x", hash.Sum64())
	return strings.ToValidUTF8(name[:longestName-len(end)], "") + end
}

func (r Report) aboutPermits() bool { return len(r.Steps) > 1 && r.Steps[1].Permits > 0 }

func (r Report) headline() string {
	switch {
	case len(r.Steps) < 2:
	case r.Steps[0].Class:
		return "classes of lock have been taken in orders that can deadlock; the orders were seen on different instances"
	case r.aboutPermits():
		return "permits that are waited for have been out for longer than the timeout"
	case r.Steps[1].Age > 0:
		return "a lock that is waited for has been held for longer than the timeout"
	}
	return kinds[r.Kind][1]
}

func (r Report) String() string {
	out := fmt.Appendf(nil, "deadlock: %v: %s\n", r.Kind, r.headline())
	for i, s := range r.Steps {
		switch {
		case s.GaveUp:
			out = fmt.Appendf(out, "\ngoroutine %d gave up waiting for %q at\n", s.Goroutine, s.Wants)
			out = appendFrames(out, s.WantedAt)
		case r.Kind == Stuck && i == 0:
			out = fmt.Appendf(out, "\ngoroutine %d waits for %q at\n", s.Goroutine, s.Wants)
			out = appendFrames(out, s.WantedAt)
		case r.Kind == Stuck:
			out = s.appendHolder(out)
		case s.Queued:
			out = fmt.Appendf(out, "\ngoroutine %d waits for %q as a writer, which keeps new readers out, at\n", s.Goroutine, s.Wants)
			out = appendFrames(out, s.WantedAt)
		case s.Class:
			out = fmt.Appendf(s.appendHold(out), "  and wants one of class %q at\n", s.Wants)
			out = appendFrames(out, s.WantedAt)
		default:
			out = fmt.Appendf(s.appendHold(out), "  and wants %q at\n", s.Wants)
			out = appendFrames(out, s.WantedAt)
		}
	}
	if r.aboutPermits() && r.Steps[1].Guessed {
		out = append(out, "\nthe places may be wrong: permits were released by a goroutine that had not acquired them\n"...)
	}
	return string(out)
}

func (s Step) appendHold(out []byte) []byte {
	switch {
	case s.Permits > 0:
		out = fmt.Appendf(out, "\n%s of %q acquired at\n", plural(s.Permits, "permit"), s.Holds)
		return fmt.Appendf(appendFrames(out, s.HeldAt), "  goroutine %d took the oldest%s,\n", s.Goroutine, s.Ago())
	case s.Class:
		out = fmt.Appendf(out, "\ngoroutine %d holds a lock of class %q, taken at\n", s.Goroutine, s.Holds)
	default:
		out = fmt.Appendf(out, "\ngoroutine %d holds %q, taken%s at\n", s.Goroutine, s.Holds, s.Ago())
	}
	return appendFrames(out, s.HeldAt)
}

// Ago is the age as in " 1.5s ago", or empty.
func (d Detail) Ago() string {
	switch {
	case d.Age == 0:
		return ""
	case d.Age < time.Millisecond:
		return fmt.Sprintf(" %v ago", d.Age)
	default:
		return fmt.Sprintf(" %v ago", d.Age.Round(time.Millisecond))
	}
}

func plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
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
