//go:build deadlock

package lockgraph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A class is a kind of lock. It has a place of its own in the order graph, where its arcs
// are found and searched as a lock's are. Each site and each name has a class, and a lock
// that shows two of them to be the same kind merges their classes.
//
// Everything here needs the graph's mutex.
type class struct {
	node Node   // so that it leaves the graph once no lock, site or name leads to it
	into *class // if it has been merged
	era  int

	site      *site  // the first that took one of its locks
	name      string // the first that one of them was given
	manyNames bool
}

// keptNames is how many names, at least, lead to their classes. A program may give each
// of a million locks a name of its own.
const keptNames = 4096

var (
	// era grows when the check is turned off.
	era                     int
	recentNames, olderNames map[string]*class
	// mergeFindings wait for a goroutine that can run the handler.
	mergeFindings []finding
	// classSignatures keeps a merge from finding a known cycle again.
	classSignatures = &signatures{seed: printed.seed}
)

// forgetClasses leaves it to root to drop the classes that locks and sites still point to.
func forgetClasses() {
	era++
	recentNames, olderNames, mergeFindings, classSignatures = nil, nil, nil, &signatures{seed: printed.seed}
}

// root returns the class that c is now part of, or nil. c may be nil.
func (c *class) root() *class {
	if c == nil || c.era != era {
		return nil
	}
	for c.into != nil {
		c = c.into
	}
	return c
}

// whole returns the lock that has l's class. The keys of a Keyed are all of one.
func (l *lock) whole() *lock {
	if l.parent != nil {
		return l.parent
	}
	return l
}

// classNode returns the place of l's class in the graph, or nil.
func (l *lock) classNode() *lock {
	if c := l.whole().class.root(); c != nil {
		return c.node.lock()
	}
	return nil
}

// classify notes that l has been taken at s, which may be nil, or has been named or ignored.
func (l *lock) classify(s *site) {
	if !Classes.on() {
		return
	}
	l = l.whole()
	if l.class.root() == nil {
		l.class, l.nameJoined = nil, false
	}
	if s != nil {
		if s.class.root() == nil {
			s.class = &class{era: era, site: s}
			s.class.describe()
		}
		s.class = merge(s.class, l.class)
		l.class = s.class
	}
	if l.name != "" && !l.nameJoined {
		l.class, l.nameJoined = merge(classNamed(Cut(l.name)), l.class), true
	}
	if l.ignored && l.class != nil {
		l.classNode().ignored = true
	}
}

func classNamed(name string) *class {
	if c := recentNames[name]; c != nil {
		return c
	}
	c := olderNames[name]
	if c == nil {
		c = &class{era: era, name: name}
		c.describe()
	}
	if len(recentNames) == keptNames {
		recentNames, olderNames = nil, recentNames
	}
	put(&recentNames, name, c)
	return c
}

// describe gives c the name that reports use.
func (c *class) describe() {
	if c.site == nil || c.name != "" && !c.manyNames {
		c.node.lock().name = c.name
	} else {
		c.node.lock().name = c.site.description
	}
}

// merge returns the class that has the locks of a and of b, which may be nil.
func merge(a, b *class) *class {
	a, b = a.root(), b.root()
	if b == nil || a == b {
		return a
	}
	if b.node.lock().id < a.node.lock().id {
		a, b = b, a // the older one stays, so short-lived locks move few arcs
	}
	b.into = a
	a.manyNames = a.manyNames || b.manyNames || a.name != "" && b.name != "" && a.name != b.name
	a.site, a.name = cmp.Or(a.site, b.site), cmp.Or(a.name, b.name)
	a.describe()

	kept, gone := a.node.lock(), b.node.lock()
	kept.ignored = kept.ignored || gone.ignored
	moveArcs(gone, kept)
	return a
}

// moveArcs may close cycles: two orders can be seen long before it is known that they are opposite.
func moveArcs(gone, kept *lock) {
	outgoing, incoming := gone.after, map[arc]*order{}
	for a := range gone.before {
		incoming[a] = a.to.after[a.toward(gone)]
	}
	gone.dropArcs()
	for a, first := range outgoing {
		mergeFindings = append(mergeFindings, unreported(addClassArc(kept, a, *first))...)
	}
	for a, first := range incoming {
		mergeFindings = append(mergeFindings, unreported(addClassArc(a.to, a.toward(kept), *first))...)
	}
}

func unreported(found []finding) []finding {
	return slices.DeleteFunc(found, func(f finding) bool { return !classSignatures.add(f.stacks()) })
}

// stacks tells one cycle of classes from another. Their ids and names change in a merge, and
// a Signature is the same for all cycles that take their locks through one helper.
func (f finding) stacks() string {
	var steps []string
	for _, l := range f.links {
		steps = append(steps, fmt.Sprint(l.heldAt, l.wantedAt))
	}
	slices.Sort(steps)
	return strings.Join(slices.Compact(steps), "")
}

func takeMergeFindings() (found []finding) {
	found, mergeFindings = mergeFindings, nil
	return found
}

// noteClassOrder is noteOrder for the classes. If the locks themselves have just led to
// a finding, it only takes note, since that finding says more.
func (w *wish) noteClassOrder(known bool) (found []finding) {
	wanted := w.lock.classNode()
	if wanted == nil {
		return nil
	}
	var unseen []*hold
	for h := range w.earlier {
		held := h.lock.classNode()
		if held == wanted {
			// Nesting within a class is no finding, even with other locks between, as in a
			// tree whose nodes each have two locks.
			return nil
		}
		if held != nil && !held.ignored && !wanted.ignored && held.after[w.arcFrom(h).toward(wanted)] == nil {
			unseen = append(unseen, h)
		}
	}
	for _, h := range unseen {
		first := w.orderFrom(h)
		first.instances = [2]uint64{h.lock.id, w.lock.id}
		found = append(found, addClassArc(h.lock.classNode(), w.arcFrom(h).toward(wanted), *first)...)
	}
	for _, f := range found {
		classSignatures.add(f.stacks())
	}
	if known {
		return nil
	}
	return found
}

// addClassArc returns the finding, if any, that an arc between two classes leads to.
func addClassArc(from *lock, a arc, first order) []finding {
	if from == a.to || from.after[a] != nil || from.ignored || a.to.ignored {
		return nil
	}
	first.holds, first.wants = from, a.to
	f := finding{Order, from.addArc(a, &first)}
	if f.links == nil {
		return nil
	}
	for i, l := range f.links {
		if l.instances[1] != f.links[(i+1)%len(f.links)].instances[0] {
			return []finding{f}
		}
	}
	return nil // the same locks all the way round, so noteOrder has found it
}
