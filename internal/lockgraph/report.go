//go:build deadlock

package lockgraph

import (
	"fmt"
	"os"
	"path"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
)

var handler atomic.Pointer[func(Report)]

// SetHandler sets who gets the reports. With nil they go to standard error.
func SetHandler(h func(Report)) { handler.Store(&h) }

func deliver(r Report) {
	if h := handler.Load(); h != nil && *h != nil {
		(*h)(r)
	} else {
		fmt.Fprintln(os.Stderr, r)
	}
}

// report gives up the graph's mutex, and passes on the findings that are new.
func (w *Wish) report(found []finding) {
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
		if w.by.reporting = false; !returned {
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
	r := Report{Kind: f.kind}
	names, users := map[*lock]string{}, map[string]int{}
	for _, l := range f.links {
		if _, ok := names[l.holds]; !ok {
			names[l.holds] = l.holds.String()
			users[names[l.holds]]++
		}
	}
	for l, name := range names {
		if users[name] > 1 {
			names[l] = fmt.Sprintf("%s #%d", name, l.id)
		}
	}
	for _, l := range f.links {
		held, _ := l.heldAt.resolve()
		wanted, _ := l.wantedAt.resolve()
		r.Steps = append(r.Steps, Step{l.goroutine, names[l.holds], names[l.wants], held, wanted})
	}
	return r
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

// A stack is the innermost frames of a call.
type stack []uintptr

func callers() stack {
	var pcs [24]uintptr
	return slices.Clone(pcs[:runtime.Callers(3, pcs[:])])
}

var (
	module   = strings.TrimSuffix(reflect.TypeFor[Node]().PkgPath(), "internal/lockgraph")
	receiver = regexp.MustCompile(`^(mutex|rwlock|monitor|spinlock)\.\(\*([A-Z]\w*)`)
)

// resolve returns the user's frames, and the type of lock that they called.
func (s stack) resolve() (frames []runtime.Frame, typ string) {
	for it, more := runtime.CallersFrames(s), len(s) > 0; more; {
		var f runtime.Frame
		f, more = it.Next()
		name, ours := strings.CutPrefix(f.Function, module)
		switch {
		case f.Function == "runtime.goexit", f.Function == "runtime.main":
		case frames == nil && ours && !strings.HasSuffix(f.File, "_test.go") && !strings.HasPrefix(name, "examples/") && !strings.HasPrefix(name, "bench/"):
			if m := receiver.FindStringSubmatch(name); m != nil && m[2] != "Cond" {
				typ = m[1] + "." + m[2]
			}
		default:
			frames = append(frames, f)
		}
	}
	return frames, typ
}

// SetName names the lock that pointer points to.
func SetName(pointer any, name string) {
	var n *Node
	if v := reflect.ValueOf(pointer); v.Kind() == reflect.Pointer {
		n = nodeIn(v.Elem())
	}
	if n == nil {
		panic(fmt.Sprintf("deadlock: SetName of a %T, which does not point to a lock that the detector covers", pointer))
	}
	l := n.lock()
	graph.Lock()
	defer graph.Unlock()
	l.name = name
}

// nodeIn looks through this library's structs, and those that the user's embeds. It
// takes the shallowest lock, as a call of Lock would.
func nodeIn(v reflect.Value) *Node {
	seen := map[reflect.Type]bool{} // a struct can embed a pointer to itself
	for queue := []reflect.Value{v}; len(queue) > 0; queue = queue[1:] {
		if v = queue[0]; v.Kind() != reflect.Struct || seen[v.Type()] {
			continue
		}
		if n := ownNode(v); n != nil {
			return n
		}
		seen[v.Type()] = true
		for field, value := range v.Fields() {
			if field.Anonymous {
				queue = append(queue, reflect.Indirect(value))
			}
		}
	}
	return nil
}

// ownNode returns the Node in one of this library's structs.
func ownNode(v reflect.Value) *Node {
	if v.Type() == reflect.TypeFor[Node]() {
		return (*Node)(v.Addr().UnsafePointer())
	}
	if v.Kind() != reflect.Struct || !strings.HasPrefix(v.Type().PkgPath(), module) {
		return nil
	}
	for field, value := range v.Fields() {
		if field.Anonymous && field.IsExported() {
			continue // nodeIn takes these in their turn
		}
		if n := ownNode(value); n != nil {
			return n
		}
	}
	return nil
}
