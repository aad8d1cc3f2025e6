package source

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strings"
)

// What differs from one real run to the next, and that the search does not vary.

const (
	sortedKeys = "range over slices.Sorted(maps.Keys(m)), or use a slice"
	anEvent    = "use a constant, or let an event of Program.Maybe make the choice"
	aConstant  = "use a constant"
	anIndex    = "give each object a number of its own"
)

// ofTheProcess tell of the machine, the process or the garbage collector.
var ofTheProcess = []string{
	"runtime.NumCPU", "runtime.GOMAXPROCS", "runtime.NumGoroutine", "runtime.ReadMemStats",
	"runtime.SetFinalizer", "runtime.AddCleanup", "weak.Make", "os.Getpid", "os.Getppid",
}

// lookForChance notes n if its result may differ between two runs with the same schedule.
func (p *Program) lookForChance(n ast.Node) {
	note := func(what, instead string) {
		if p.chance == "" {
			p.chance = fmt.Sprintf("%s at %s may differ from run to run; %s", what, where(n), instead)
		}
	}
	switch n := n.(type) {
	case *ast.RangeStmt:
		if mayBeMap(info.TypeOf(n.X)) && n.Key != nil && !sortedAfter(n) && !commutes(n.Body, n) {
			note("the order of the map "+types.ExprString(n.X), sortedKeys)
		}
	case *ast.CallExpr:
		if isNow(n) && !p.onlyRecorded(n) {
			note("the clock", anEvent)
		}
		if readsAddress(n) {
			note("the address", anIndex)
		}
	case *ast.Ident:
		if v, ok := objectOf(n).(*types.Var); ok && !v.IsField() && p.outside(v) {
			p.lookAtInput(v, note)
		}
	case *ast.SelectorExpr:
		importPath, name := imported(n)
		full := fullName(n)
		call, called := parents[n].(*ast.CallExpr)
		switch called = called && call.Fun == n; {
		case importPath == "maps" && slices.Contains([]string{"All", "Keys", "Values"}, name):
			if !called || !ignoresOrder(parents[call]) {
				note("the order of "+full, sortedKeys)
			}
		case importPath == "crypto/rand", full == "maphash.MakeSeed", full == "maphash.Hash",
			strings.HasPrefix(importPath, "math/rand") && called && !strings.HasPrefix(name, "New"):
			note(full, anEvent)
		case slices.Contains(ofTheProcess, full):
			note(full, aConstant)
		case objectOf(n) == nil && (n.Sel.Name == "MapKeys" || n.Sel.Name == "MapRange"):
			note("the order of "+n.Sel.Name, sortedKeys)
		case n.Sel.Name == "LongestWait" || n.Sel.Name == "WaitTime":
			if o := objectOf(n); o != nil && library[o.Pkg()] {
				note(n.Sel.Name, "it is always 0 here, since real time is not modelled")
			}
		}
	}
}

// fullName returns a name such as rand.New, whatever its package is called in the file.
func fullName(e ast.Expr) string {
	importPath, name := imported(e)
	return path.Base(strings.TrimSuffix(importPath, "/v2")) + "." + name
}

// mayBeMap sees through a type parameter, to the types that its constraint lists.
func mayBeMap(t types.Type) bool {
	if t == nil {
		return false
	}
	switch t := t.Underlying().(type) {
	case *types.Interface:
		return slices.ContainsFunc(slices.Collect(t.EmbeddedTypes()), mayBeMap)
	case *types.Union:
		return slices.ContainsFunc(slices.Collect(t.Terms()), func(term *types.Term) bool { return mayBeMap(term.Type()) })
	default:
		return is[*types.Map](t)
	}
}

// onlyRecorded reports whether a value goes straight to a variable outside the program.
func (p *Program) onlyRecorded(e ast.Expr) bool {
	store, ok := parents[e].(*ast.AssignStmt)
	if !ok || len(store.Lhs) > 1 {
		return false
	}
	v, _ := rootOf(store.Lhs[0])
	return p.outside(v)
}

// readsAddress reports whether a call turns a pointer into a number or text, by which things can be sorted.
func readsAddress(call *ast.CallExpr) bool {
	if len(call.Args) == 0 {
		method, ok := call.Fun.(*ast.SelectorExpr)
		return ok && objectOf(method) == nil && (method.Sel.Name == "Pointer" || method.Sel.Name == "UnsafeAddr")
	}
	if inner, ok := call.Args[0].(*ast.CallExpr); ok && types.ExprString(call.Fun) == "uintptr" {
		return fullName(inner.Fun) == "unsafe.Pointer"
	}
	return fullName(call.Fun) == "fmt.Sprintf" && strings.Contains(types.ExprString(call.Args[0]), "%p")
}

// lookAtInput notes a variable from outside the program that does not stay as it is from run to run.
func (p *Program) lookAtInput(v *types.Var, note func(what, instead string)) {
	for _, value := range values[v] {
		if call, ok := value.(*ast.CallExpr); ok {
			switch name := fullName(call.Fun); {
			case name == "rand.New":
				note("the generator "+v.Name(), "make it inside the program, from a constant seed")
			case strings.HasPrefix(name, "context.WithTimeout"), strings.HasPrefix(name, "context.WithDeadline"):
				note("the deadline of "+v.Name(), "use "+aContext)
			}
		}
	}
}

func ignoresOrder(n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return false
	}
	importPath, name := imported(call.Fun)
	return importPath == "slices" && name == "Sorted" || importPath == "maps" && (name == "Collect" || name == "Insert")
}

// commutes reports whether the rounds of a loop over a map plainly give one result in any order: they
// only count, add up integers, assert, or store under their own key.
func commutes(body *ast.BlockStmt, loop *ast.RangeStmt) bool {
	ownKey := func(e ast.Expr) bool { return objectOf(e) != nil && objectOf(e) == objectOf(loop.Key) }
	var changed []types.Object
	for n := range ast.Preorder(body) {
		for _, place := range targets(n) {
			if v, _ := rootOf(place); v != nil {
				changed = append(changed, v)
			}
		}
	}
	steady := func(exprs ...ast.Expr) bool { // it calls nothing, and reads nothing that a round changes
		for _, e := range exprs {
			for n := range ast.Preorder(e) {
				id, _ := n.(*ast.Ident)
				if callsOut(n) || id != nil && slices.Contains(changed, objectOf(id)) {
					return false
				}
			}
		}
		return true
	}
	return !slices.ContainsFunc(body.List, func(s ast.Stmt) bool {
		switch s := s.(type) {
		case *ast.IncDecStmt:
			return false
		case *ast.AssignStmt:
			element, indexed := s.Lhs[0].(*ast.IndexExpr)
			number, _ := underlying(s.Lhs[0]).(*types.Basic)
			adds := (s.Tok == token.ADD_ASSIGN || s.Tok == token.SUB_ASSIGN) && number != nil && number.Info()&types.IsInteger != 0
			return len(s.Lhs) > 1 || !steady(s.Rhs...) || !adds && (!indexed || !ownKey(element.Index))
		case *ast.IfStmt:
			return s.Init != nil || s.Else != nil || !steady(s.Cond) || len(s.Body.List) > 1 || len(body.List) > 1 || !commutes(s.Body, loop)
		case *ast.ExprStmt:
			if call, ok := s.X.(*ast.CallExpr); ok && steady(call.Args...) {
				f := libraryCall(call)
				return (f == nil || f.Name() != "Assert") && (types.ExprString(call.Fun) != "delete" || !ownKey(call.Args[1]))
			}
		}
		return true
	})
}

// sortedAfter reports whether a loop only appends to a slice, which the next statement sorts.
func sortedAfter(loop *ast.RangeStmt) bool {
	list := statements(parents[loop])
	i := slices.Index(list, ast.Stmt(loop))
	if i < 0 || i+1 == len(list) || len(loop.Body.List) != 1 {
		return false
	}
	store, stores := loop.Body.List[0].(*ast.AssignStmt)
	next, follows := list[i+1].(*ast.ExprStmt)
	if !stores || !follows {
		return false
	}
	slice := types.ExprString(store.Lhs[0])
	return types.ExprString(store.Rhs[0]) == fmt.Sprintf("append(%s, %s)", slice, types.ExprString(loop.Key)) &&
		slices.ContainsFunc([]string{"slices.Sort", "sort.Strings", "sort.Ints"}, func(f string) bool { return types.ExprString(next.X) == f+"("+slice+")" })
}

// callsOut is false of a conversion, and of a built-in function that only computes.
func callsOut(n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	return ok && !info.Types[call.Fun].IsType() && !slices.Contains([]string{"len", "cap", "min", "max"}, types.ExprString(call.Fun))
}

// Chance says what the program does that may differ between two runs, where, and what to
// write in its place, or returns "".
func (p *Program) Chance() string {
	mu.Lock()
	defer mu.Unlock()
	return p.chance
}

// PlainSpin returns the place of the loop round a frame, if only another goroutine could
// end that loop by a store to a plain variable. Otherwise it returns "".
func PlainSpin(f Frame) (place string) {
	mu.Lock()
	defer mu.Unlock()
	file := fileOf(f.File)
	if file == nil {
		return ""
	}
	for n := range ast.Preorder(file) {
		if loop, ok := n.(*ast.ForStmt); ok && spans(loop, f.Line) && idles(loop) {
			place = where(loop)
		}
	}
	return place
}

// idles reports whether a round of a loop does nothing that the last has not done.
func idles(loop *ast.ForStmt) bool {
	if loop.Post != nil {
		return false
	}
	for n := range ast.Preorder(loop) {
		if callsOut(n) && !isPause(n.(*ast.CallExpr)) {
			return false
		}
		for _, place := range targets(n) {
			v, _ := rootOf(place)
			store, ok := n.(*ast.AssignStmt)
			constant := ok && store.Tok == token.ASSIGN && !slices.ContainsFunc(store.Rhs, func(e ast.Expr) bool { return !isConstant(e) })
			if !constant && (v == nil || !holds(loop.Body, v.Pos())) {
				return false
			}
		}
	}
	return true
}

func isPause(call *ast.CallExpr) bool {
	importPath, name := imported(call.Fun)
	return importPath == "runtime" && name == "Gosched" || importPath == "time" && name == "Sleep"
}
