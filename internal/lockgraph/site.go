//go:build deadlock

package lockgraph

import (
	"cmp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph/source"
)

// A site is a field, variable or line of the user's code whose locks are all of one class.
type site struct {
	description string
	class       *class // it needs the graph's mutex
}

// sites has a mutex of its own, as reading source takes too long to hold the graph's.
var sites struct {
	sync.Mutex
	byKey map[string]*site
}

// stackSites is a cache by a stack's hash. It is of fixed size, since recursion can
// make any number of different stacks.
var stackSites [1 << 14]atomic.Pointer[stackSite]

type stackSite struct {
	at   stack
	site *site // nil if the stack says nothing about its lock
}

// siteOf returns the site of a call. It is nil unless Classes is on.
func siteOf(at stack) *site {
	if !Classes.on() {
		return nil
	}
	var hash uint64
	for _, pc := range at {
		hash = (hash + uint64(pc)) * 0x9e3779b97f4a7c15 // 2⁶⁴ divided by the golden ratio
	}
	slot := &stackSites[hash>>32%uint64(len(stackSites))]
	known := slot.Load()
	if known == nil || !slices.Equal(known.at, at) {
		known = &stackSite{at: append(stack(nil), at...)}
		known.site = siteAt(findOrigin(known.at))
		slot.Store(known)
	}
	return known.site
}

func siteAt(key, description string) *site {
	sites.Lock()
	defer sites.Unlock()
	if key != "" && sites.byKey[key] == nil {
		put(&sites.byKey, key, &site{description: description})
	}
	return sites.byKey[key]
}

// findOrigin returns an empty key if the lock could be any at all.
func findOrigin(at stack) (key, description string) {
	var called runtime.Frame // the function of ours that the user called
	for frames := runtime.CallersFrames(at); ; {
		f, _ := frames.Next()
		if !inLibrary(f) {
			break
		}
		called = f
	}
	frames, typ := at.resolve()
	// A Cond and deadlock.LockAll take whatever lock they were given.
	if strings.Contains(called.Function, "Cond)") || strings.HasPrefix(called.Function, module+"deadlock.") ||
		len(frames) == 0 || inRuntime(frames[0]) {
		return "", ""
	}
	o := source.Find(called.Function, frames)
	return o.Key, cmp.Or(o.Name, typ, "a lock") + " (locked at " + line(frames[o.Frame:]) + ")"
}
