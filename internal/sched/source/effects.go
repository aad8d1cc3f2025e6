package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// effects is a walk through all the code that one round of a loop may have run.
type effects struct {
	Round
	loop       loop
	invariants []*ast.CallExpr
	callees    []ast.Node
	written    []*types.Var
	steers     []*types.Var // those that are read for anything but the decision to leave
	why        string       // the first thing that may change without end
}

// effectsOf says what the round may have left behind, and completes "the loop ..." if it Counts.
func effectsOf(l loop, r Round, invariants []*ast.CallExpr) (Kind, string) {
	e := &effects{Round: r, loop: l, invariants: invariants}
	e.walk(l.cond, true)
	e.list(l.body)
	e.walk(l.post, false)

	kind := Pure
	function := functionOf(l.stmt)
	for _, v := range e.written {
		if e.temporary(v) || l.overwrites(v) {
			continue
		}
		// A round that changes a lock can hand a shared variable to the next holder.
		if kind = Settles; slices.Contains(e.steers, v) || !r.Quiet && !holds(function, v.Pos()) {
			e.doubt("may change " + v.Name())
		}
	}
	if e.why != "" {
		return Counts, e.why
	}
	return kind, ""
}

func (e *effects) temporary(v *types.Var) bool {
	return e.loop.start <= v.Pos() && v.Pos() < e.loop.end ||
		slices.ContainsFunc(e.callees, func(f ast.Node) bool { return holds(f, v.Pos()) && !holds(f, e.loop.start) })
}

func (e *effects) doubt(why string) {
	if e.why == "" {
		e.why = why
	}
}

// list walks statements, up to where the round cannot have come.
func (e *effects) list(list []ast.Stmt) {
	for i, s := range list {
		if e.untaken(list[i:]) {
			return
		}
		e.walk(s, false)
		if guard, ok := s.(*ast.IfStmt); ok && e.Quiet && succeeds(guard.Cond, false) && endsInJump(guard.Body.List) {
			return
		}
	}
}

func endsInJump(list []ast.Stmt) bool {
	return len(list) > 0 && (is[*ast.BranchStmt](list[len(list)-1]) || is[*ast.ReturnStmt](list[len(list)-1]))
}

// untaken reports whether the statements lead out of the loop, or to a step that
// the round did not make.
func (e *effects) untaken(list []ast.Stmt) bool {
	for _, s := range list {
		if e.leaves(s) || slices.ContainsFunc(sureCalls(s), func(c *ast.CallExpr) bool { return isStep(c) && !e.makes(c) }) {
			return true
		}
		if jumps(s) {
			break
		}
	}
	return false
}

func (e *effects) leaves(s ast.Stmt) bool {
	if functionOf(s) != functionOf(e.loop.stmt) {
		return false
	}
	b, ok := s.(*ast.BranchStmt)
	if !ok {
		return is[*ast.ReturnStmt](s)
	}
	target := targetOf(b)
	if target == e.loop.stmt {
		return b.Tok == token.BREAK
	}
	return target != nil && (target.Pos() < e.loop.stmt.Pos() || target.Pos() >= e.loop.end)
}

// walk notes what code reads and writes. harmless says that its value can only end the loop.
func (e *effects) walk(code ast.Node, harmless bool) {
	if code == nil {
		return
	}
	ast.Inspect(code, func(n ast.Node) bool {
		for _, place := range targets(n) {
			e.write(place)
		}
		switch n := n.(type) {
		case *ast.Ident:
			if v, ok := info.Uses[n].(*types.Var); ok && !harmless {
				e.steers = append(e.steers, v)
			}
		case *ast.AssignStmt:
			for _, place := range n.Lhs {
				if !is[*ast.Ident](place) || n.Tok != token.ASSIGN && n.Tok != token.DEFINE {
					e.walk(place, false)
				}
			}
			for _, value := range n.Rhs {
				e.walk(value, false)
			}
			return false
		case *ast.IfStmt:
			e.branch(n)
			return false
		case *ast.CallExpr:
			e.call(n, harmless)
			return false
		case *ast.FuncLit:
			e.enter(n)
			return false
		case *ast.BlockStmt:
			if list := statements(n); list != nil {
				e.list(list)
				return false
			}
		case *ast.CaseClause:
			for _, value := range n.List {
				e.walk(value, false)
			}
			e.list(n.Body)
			return false
		case *ast.DeferStmt:
			if functionOf(n) == functionOf(e.loop.stmt) {
				e.doubt("defers a call")
			}
		}
		return true
	})
}

func (e *effects) write(place ast.Expr) {
	if v, indirect := rootOf(place); v == nil || indirect {
		e.doubt("may change " + types.ExprString(place))
	} else {
		e.written = append(e.written, v)
	}
}

func (e *effects) branch(s *ast.IfStmt) {
	e.walk(s.Init, false)
	e.walk(s.Cond, e.untaken(s.Body.List))
	if !e.Quiet || !succeeds(s.Cond, true) {
		e.walk(s.Body, false)
	}
	if !e.Quiet || !succeeds(s.Cond, false) {
		e.walk(s.Else, false)
	}
}

func (e *effects) enter(function ast.Node) {
	if !slices.Contains(e.callees, function) {
		e.callees = append(e.callees, function)
		e.walk(bodyOf(function), false)
	}
}

// harmlessCalls change nothing that a program can read. A package stands for all its functions.
var harmlessCalls = []string{
	"cmp", "errors", "math", "math/bits", "strconv", "strings", "unicode",
	"context.Background", "context.TODO", "fmt.Errorf", "fmt.Sprint", "fmt.Sprintf", "runtime.Gosched", "time.Sleep",
	"slices.Clone", "slices.Contains", "slices.ContainsFunc", "slices.Equal", "slices.Index", "slices.IndexFunc", "slices.Max", "slices.Min",
}

func (e *effects) call(call *ast.CallExpr, harmless bool) {
	o := objectOf(call.Fun)
	importPath, name := imported(call.Fun)
	switch f := libraryCall(call); {
	case info.Types[call.Fun].IsType():
	case is[*types.Builtin](o):
		if slices.Contains([]string{"clear", "copy", "delete"}, o.Name()) {
			e.doubt("may change " + types.ExprString(call.Args[0]))
		}
	case f != nil:
		harmless = harmless || f.Name() == "Assert" && receiverOf(f) == "Program"
		if f.Pkg().Name() == "monitor" && receiverOf(f) != "Region" { // it may check any of the program's invariants
			for _, set := range e.invariants {
				e.follow(set.Args[len(set.Args)-1], set)
			}
		}
		if f.Name() == "ReceiveMany" && !e.Quiet {
			e.doubt("may change " + types.ExprString(call.Args[len(call.Args)-1]))
		}
	case slices.Contains(harmlessCalls, importPath), slices.Contains(harmlessCalls, importPath+"."+name):
	case o != nil && o.Pkg() != nil && o.Pkg().Path() == "context":
	default:
		harmless = false
		e.follow(call.Fun, call)
	}
	if !is[*ast.FuncLit](call.Fun) {
		e.walk(call.Fun, harmless)
	}
	for _, argument := range call.Args {
		e.walk(argument, harmless)
		if is[*types.Signature](underlying(argument)) && resolve(call.Fun) == nil && !is[*ast.CallExpr](argument) {
			e.follow(argument, call) // the callee is not read, and may call it
		}
	}
}

// follow walks the function that is called. Where the source does not say which that
// is, the stack of a step that was made inside it does.
func (e *effects) follow(function ast.Expr, call *ast.CallExpr) {
	if f := resolve(function); f != nil {
		e.enter(f)
		return
	}
	name, found := "", false
	if o := objectOf(function); is[*types.Func](o) {
		name, found = o.Name(), library[o.Pkg()]
	}
	for _, stack := range e.Stacks {
		for i, frame := range stack {
			if !covers(call, frame) || name != "" && name != frame.Callee || name == "" && !standsOnlyFor(call, frame) {
				continue
			}
			found = true
			if i+1 < len(stack) {
				inner := callsAt(stack[i+1])
				for _, n := range inner {
					e.enter(functionOf(n))
				}
				found = len(inner) > 0
			}
		}
	}
	if !found {
		e.doubt("calls " + types.ExprString(function) + ", which may change something")
	}
}

// standsOnlyFor reports whether a frame can stand for no other call than this one.
func standsOnlyFor(call *ast.CallExpr, f Frame) bool {
	at := callsAt(f)
	return len(at) == 1 && at[0] == call
}
