package source

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A sighting is a use of something that the scheduler cannot see.
type sighting struct {
	at            ast.Node
	what, instead string
	starts        bool       // it starts a goroutine
	on            *types.Var // if this is outside the program, the use is legal
	reads, resets bool       // what it does to that variable; to send on a channel is to reset it
}

const (
	aVar       = "explore.Var"
	aMailbox   = "a mailbox.Box"
	aContext   = "Program.Context, with its cancel function given to Program.Maybe"
	aGoroutine = "Program.Go"
)

// Interleave ends a message about something that the scheduler cannot see.
const Interleave = "To test such code as it is, use the command interleave (go run ./interleave; see docs/interleave.md)"

// replacements says what to use for a name, or for the rest of a package.
var replacements = map[string]string{
	"sync":           "plain data under a mutex.Mutex",
	"sync.Locker":    "",
	"sync.Mutex":     "mutex.Mutex",
	"sync.RWMutex":   "a lock of package rwlock",
	"sync.Cond":      "mutex.Cond",
	"sync.NewCond":   "mutex.Cond",
	"sync.WaitGroup": "barrier.WaitGroup or Program.Finally",
	"sync/atomic":    aVar,

	"io.Pipe": aMailbox, "net.Pipe": aMailbox,

	"time.After": aContext, "time.AfterFunc": aGoroutine, "time.NewTimer": aContext,
	"time.NewTicker": aContext, "time.Tick": aContext, "time.Since": aContext, "time.Until": aContext,

	"context.WithCancel": aContext, "context.WithCancelCause": aContext,
	"context.WithTimeout": aContext, "context.WithTimeoutCause": aContext,
	"context.WithDeadline": aContext, "context.WithDeadlineCause": aContext,
	"os/signal.NotifyContext": aContext,
	"context.Cause":           "the context's Err", "context.AfterFunc": aGoroutine,

	"golang.org/x/sync/errgroup":     aGoroutine,
	"golang.org/x/sync/semaphore":    "this library's semaphore.Weighted",
	"golang.org/x/sync/singleflight": "mutex.Flight",
	"golang.org/x/sync/syncmap":      "a plain map under a mutex.Mutex",
	"go.uber.org/atomic":             aVar,
}

func replacement(importPath, name string) string {
	if instead, ok := replacements[importPath+"."+name]; ok {
		return instead
	}
	return replacements[importPath]
}

// look notes n if the scheduler cannot see what it does.
func (p *Program) look(n ast.Node) {
	switch n := n.(type) {
	case *ast.GoStmt:
		p.sight(sighting{at: n, what: "the go statement", instead: aGoroutine})
	case *ast.SendStmt:
		p.channel(n.Chan, true)
	case *ast.UnaryExpr:
		switch n.Op {
		case token.ARROW:
			p.channel(n.X, false)
		case token.AND:
			p.lookAtAddress(n)
		}
	case *ast.RangeStmt:
		if is[*types.Chan](underlying(n.X)) {
			p.channel(n.X, false)
		}
	case *ast.CallExpr:
		p.lookAtCall(n)
	case *ast.SelectorExpr:
		if importPath, name := imported(n); importPath != "" {
			p.lookAtName(n, importPath, name)
		}
	case *ast.Ident:
		if s, selects := parents[n].(*ast.SelectorExpr); info.ObjectOf(n) == nil && n.IsExported() && (!selects || s.Sel != n) {
			for _, importPath := range dotImports(n) {
				p.lookAtName(n, importPath, n.Name)
			}
		}
	}
}

func dotImports(n ast.Node) (paths []string) {
	for parents[n] != nil {
		n = parents[n]
	}
	for _, spec := range n.(*ast.File).Imports {
		if importPath, err := strconv.Unquote(spec.Path.Value); err == nil && spec.Name != nil && spec.Name.Name == "." {
			paths = append(paths, importPath)
		}
	}
	return paths
}

func (p *Program) sight(s sighting) {
	s.starts = s.instead == aGoroutine && !p.guessing
	p.sightings = append(p.sightings, s)
}

func (p *Program) channel(e ast.Expr, sends bool) {
	s := sighting{at: e, what: "the channel " + types.ExprString(e), instead: aMailbox, reads: !sends, resets: sends}
	if strings.HasSuffix(s.what, ".Done()") {
		s.instead = "the context's Err, or a call that takes the context"
	}
	s.on, _ = rootOf(e)
	p.sight(s)
}

func (p *Program) lookAtName(n ast.Expr, importPath, name string) {
	p.LocksThread = p.LocksThread || importPath == "runtime" && name == "LockOSThread"
	s := sighting{at: n, what: path.Base(importPath) + "." + name, instead: replacement(importPath, name)}
	if call, ok := parents[n].(*ast.CallExpr); ok && call.Fun == n && importPath == "sync/atomic" && len(call.Args) > 0 {
		p.access(&s, call, name, call.Args[0])
	}
	if s.instead != "" {
		p.sight(s)
	}
}

// access notes what an atomic operation does to a place.
func (p *Program) access(s *sighting, call *ast.CallExpr, operation string, place ast.Expr) {
	s.on = atomicAt(place)
	s.reads, s.resets = !is[*ast.ExprStmt](parents[call]), operation == "Clear"
	if (strings.HasPrefix(operation, "Store") || strings.HasPrefix(operation, "Swap") && !s.reads) && len(call.Args) > 0 {
		value := call.Args[len(call.Args)-1]
		from, _ := objectOf(value).(*types.Var)
		s.resets = isConstant(value) || p.outside(from) && !from.IsField()
	}
}

// atomicAt returns the variable that an atomic place is known by. For a field that is
// the field, so that a method's c.n is the same as its caller's total.n.
func atomicAt(place ast.Expr) *types.Var {
	field, _ := objectOf(place).(*types.Var)
	t := fieldTypes[field]
	if instance, ok := t.(*ast.IndexExpr); ok {
		t = instance.X
	}
	if importPath, _ := imported(t); importPath == "sync/atomic" && field.IsField() {
		return field
	}
	root, _ := rootOf(place)
	return root
}

// lookAtAddress takes an atomic from outside to be read by whoever is given its address.
func (p *Program) lookAtAddress(address *ast.UnaryExpr) {
	if call, ok := parents[address].(*ast.CallExpr); ok {
		if importPath, _ := imported(call.Fun); importPath == "sync/atomic" {
			return
		}
	}
	if on := atomicAt(address.X); p.outside(on) {
		p.sight(sighting{at: address, what: "the atomic " + types.ExprString(address.X), instead: aVar, on: on, reads: true})
	}
}

func isConstant(e ast.Expr) bool {
	return info.Types[e].Value != nil || is[*ast.BasicLit](e) || slices.Contains([]string{"nil", "false", "true"}, types.ExprString(e))
}

func (p *Program) lookAtCall(call *ast.CallExpr) {
	switch o := objectOf(call.Fun); {
	case is[*types.Builtin](o) && len(call.Args) > 0:
		if first := call.Args[0]; o.Name() == "make" && (is[*ast.ChanType](first) || is[*types.Chan](underlying(first))) {
			p.sight(sighting{at: call, what: "the channel", instead: aMailbox})
		}
	case o == nil: // a method of a type that has not been read
		method, ok := call.Fun.(*ast.SelectorExpr)
		if importPath, _ := imported(call.Fun); !ok || importPath != "" {
			return
		}
		switch name := method.Sel.Name; name {
		case "Go":
			p.sight(sighting{at: call, what: "the goroutine of " + types.ExprString(method), instead: aGoroutine})
		case "Load", "Store", "Swap", "CompareAndSwap", "Add", "LoadOrStore", "Clear":
			s := sighting{at: call, what: "the atomic " + types.ExprString(method.X), instead: aVar}
			if p.access(&s, call, name, method.X); p.outside(s.on) {
				p.sight(s)
			}
		case "Lock", "RLock":
			if root, _ := rootOf(method.X); p.outside(root) && locksAnother(call, types.ExprString(method.X)) {
				p.sight(sighting{at: call, what: "the lock " + types.ExprString(method.X), instead: "mutex.Mutex"})
			}
		case "Before", "After", "Sub", "Compare":
			if isNow(method.X) || slices.ContainsFunc(call.Args, isNow) {
				p.sight(sighting{at: call, what: "the clock", instead: aContext})
			}
		}
	}
}

func isNow(e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	if !ok {
		return false
	}
	importPath, name := imported(call.Fun)
	return importPath == "time" && name == "Now"
}

// locksAnother reports whether the statements after a call that takes an unseen lock take
// a second before they give it up. That can deadlock, so it does more than keep a record.
func locksAnother(call *ast.CallExpr, lock string) bool {
	for _, s := range statements(parents[parents[call]]) {
		for _, next := range sureCalls(s) {
			method, ok := next.Fun.(*ast.SelectorExpr)
			switch {
			case !ok || next.Pos() <= call.Pos() || objectOf(method) != nil:
			case strings.HasSuffix(method.Sel.Name, "Unlock") && types.ExprString(method.X) == lock:
				return false
			case method.Sel.Name == "Lock", method.Sel.Name == "RLock":
				return true
			}
		}
	}
	return false
}

// Unseen says what the program shares in a way that the scheduler cannot see, where,
// and what to use in its place, or returns "". starts says that it is a goroutine,
// and so that the program cannot be run at all.
func (p *Program) Unseen() (what string, starts bool) {
	mu.Lock()
	defer mu.Unlock()
	for _, s := range p.sightings {
		if (what == "" || s.starts) && !starts && !p.legal(s) {
			what, starts = fmt.Sprintf("the scheduler cannot see %s at %s; use %s. %s", s.what, where(s.at), s.instead, Interleave), s.starts
		}
	}
	return what, starts
}

// legal reports whether s only keeps a record outside the program. A variable that
// the program both resets and reads is its own state, wherever that is declared.
func (p *Program) legal(s sighting) bool {
	return p.outside(s.on) &&
		!(s.reads && slices.ContainsFunc(p.sightings, func(other sighting) bool { return other.on == s.on && other.resets }))
}
