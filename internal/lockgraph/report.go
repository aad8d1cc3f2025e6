//go:build deadlock

package lockgraph

import (
	"fmt"
	"hash/maphash"
	"os"
	"path"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

var handler atomic.Pointer[func(Report)]

// SetHandler sets who gets the reports. With nil they go to standard error.
func SetHandler(h func(Report)) { handler.Store(&h) }

func deliver(r Report) {
	if !handlerCounts.Load() {
		Count(r) // first, since the handler may never return
	}
	if h := handler.Load(); h != nil && *h != nil {
		(*h)(r)
	} else if printed.add(r.Signature()) {
		fmt.Fprintln(os.Stderr, r)
	}
}

// keptSignatures is how many signatures the default handler remembers. Past that it
// forgets the oldest, since a repeat does less harm than a finding that is never shown.
const keptSignatures = 4096

var printed = signatures{seed: maphash.MakeSeed()}

// signatures is a set of bounded size. It keeps hashes, as a signature may be long.
type signatures struct {
	mu    sync.Mutex
	seed  maphash.Seed
	has   map[uint64]bool
	queue []uint64 // oldest first
}

// add reports whether signature is new.
func (s *signatures) add(signature string) bool {
	hash := maphash.String(s.seed, signature)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.has[hash] {
		return false
	}
	if len(s.queue) == keptSignatures {
		delete(s.has, s.queue[0])
		s.queue = s.queue[1:]
	}
	put(&s.has, hash, true)
	s.queue = append(s.queue, hash)
	return true
}

// report gives up the graph's mutex, and passes on the findings that are new.
func (w *wish) report(found []finding) {
	var reports []Report
	for _, f := range found {
		if f.isNew() {
			reports = append(reports, f.resolve())
		}
	}
	w.by.reporting = w.by.reporting || reports != nil
	graph.Unlock()
	if reports == nil {
		return
	}
	returned := false
	defer func() {
		graph.Lock()
		defer graph.Unlock()
		w.by.reporting = false
		if !returned {
			w.abandoned = true
			w.withdraw()
		}
	}()
	for _, r := range reports {
		deliver(r)
	}
	returned = true
}

// isNew records f. Findings are the same if they are about the same locks, and for
// a single lock also about the same line. Each Cycle is a hang of its own, which
// the handler may have to end.
func (f finding) isNew() bool {
	if f.kind == Cycle {
		return true
	}
	var locks []*lock
	var ids []uint64
	for _, l := range f.links {
		locks, ids = append(locks, l.holds), append(ids, l.holds.id)
	}
	slices.Sort(ids)
	key := fmt.Sprint(f.kind, ids)
	if len(ids) == 1 {
		frames, _ := f.links[0].wantedAt.resolve()
		key += line(frames)
	}
	if graph.reported[key] != nil {
		return false
	}
	put(&graph.reported, key, locks)
	for _, l := range locks {
		put(&l.findings, key, true)
	}
	return true
}

func (f finding) resolve() Report {
	r, names := Report{Kind: f.kind}, f.names()
	for _, l := range f.links {
		held, _ := l.heldAt.resolve()
		wanted, _ := l.wantedAt.resolve()
		r.Steps = append(r.Steps, Step{
			Goroutine: l.goroutine, Holds: names[l.holds], Wants: names[l.wants], HeldAt: held, WantedAt: wanted,
			Detail: Detail{Queued: l.queued, Class: l.instances[0] != 0},
		})
	}
	return r
}

// names gives each lock in f a name that no other there has.
func (f finding) names() map[*lock]string {
	names, users := map[*lock]string{}, map[string]int{}
	for _, step := range f.links {
		for _, l := range []*lock{step.holds, step.wants} {
			if _, named := names[l]; l != nil && !named {
				names[l] = l.String()
				users[names[l]]++
			}
		}
	}
	for l, name := range names {
		if users[name] > 1 {
			name = fmt.Sprintf("%s #%d", name, l.id)
		}
		names[l] = Cut(name)
	}
	return names
}

func (l *lock) String() string {
	switch frames, typ := l.firstUse.resolve(); {
	case l.parent != nil:
		return l.parent.String() + "[" + l.key + "]"
	case l.name != "":
		return l.name
	default:
		return fmt.Sprintf("%s #%d (first used at %s)", typ, l.id, line(frames))
	}
}

func line(frames []runtime.Frame) string {
	if len(frames) == 0 {
		return "the start of a goroutine"
	}
	return fmt.Sprintf("%s:%d", path.Base(frames[0].File), frames[0].Line)
}
