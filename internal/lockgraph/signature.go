package lockgraph

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// Signature is the kind and the set of steps, each as the lines that took and wanted a lock.
// A set, so that it matters neither which step closed a cycle nor how many share their lines.
func (r Report) Signature() string {
	var steps []string
	wrapper := lockWrapper
	if r.aboutPermits() {
		wrapper = acquireWrapper
	}
	for i, s := range r.Steps {
		if r.Kind == Stuck && i > 0 {
			s.WantedAt = nil // what a holder is doing now changes from moment to moment
		}
		steps = append(steps, lines(s.HeldAt, wrapper)+" > "+lines(s.WantedAt, wrapper))
	}
	slices.Sort(steps)
	return fmt.Sprintf("%v: %s", r.Kind, strings.Join(slices.Compact(steps), "; "))
}

// These match a method of the user's that only passes a call on.
var (
	lockWrapper    = regexp.MustCompile(`(?i)\..+\.(try)?r?lock(context)?$`)
	acquireWrapper = regexp.MustCompile(`(?i)\..+\.(try)?acquire(priority)?$`)
)

// lines returns the line that asked for a lock. It goes on through wrappers: a program that
// has its own Lock method around every lock would otherwise have one signature a kind.
func lines(frames []runtime.Frame, wrapper *regexp.Regexp) string {
	var found []string
	for _, f := range frames {
		if inRuntime(f) { // as when a sync.Cond takes its lock again
			continue
		}
		found = append(found, fmt.Sprintf("%s:%d", f.File, f.Line))
		if !wrapper.MatchString(f.Function[strings.LastIndex(f.Function, "/")+1:]) {
			break
		}
	}
	if found == nil {
		return "-"
	}
	return strings.Join(found, " from ")
}

func inRuntime(f runtime.Frame) bool {
	return slices.ContainsFunc([]string{"runtime.", "sync.", "internal/sync."}, func(prefix string) bool {
		return strings.HasPrefix(f.Function, prefix)
	})
}
