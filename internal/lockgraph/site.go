//go:build deadlock

package lockgraph

import (
	"cmp"
	"hash/maphash"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph/source"
)

// A site is a field, variable or line of the user's code whose locks are all of one class.
type site struct {
	description string
	class       *class // it needs the graph's mutex
}

// keptStacks bounds the cache: recursion can make any number of different stacks.
const keptStacks = 1 << 14

// sites has a mutex of its own, as reading source takes too long to hold the graph's.
var sites struct {
	sync.Mutex
	byKey   map[string]*site
	byStack map[uint64]*site // by hash; nil for a stack that says nothing about its lock
}

// siteOf returns the site of a call with n frames. It is nil unless Classes is on.
func siteOf(pcs *[stackDepth]uintptr, n int) *site {
	if !Classes.on() {
		return nil
	}
	hash := maphash.Comparable(printed.seed, *pcs)
	sites.Lock()
	s, known := sites.byStack[hash]
	sites.Unlock()
	if known {
		return s
	}

	origin, description := findOrigin(slices.Clone(pcs[:n]))
	sites.Lock()
	defer sites.Unlock()
	if origin != "" && sites.byKey[origin] == nil {
		put(&sites.byKey, origin, &site{description: description})
	}
	if len(sites.byStack) == keptStacks {
		clear(sites.byStack)
	}
	put(&sites.byStack, hash, sites.byKey[origin])
	return sites.byKey[origin]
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
