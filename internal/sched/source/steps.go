package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// Which code is sure to run, and which calls are sure to be steps.

// resolve returns the function that e is, or nil if the source does not settle that.
// A variable counts if it is given one function and nothing else.
func resolve(e ast.Expr) ast.Node {
	if lit, ok := ast.Unparen(e).(*ast.FuncLit); ok {
		return lit
	}
	switch o := objectOf(e).(type) {
	case *types.Func:
		if d, ok := declarations[o].(*ast.FuncDecl); ok && d.Body != nil {
			return d
		}
	case *types.Var:
		if given := values[o]; len(given) == 1 && o.Kind() != types.ParamVar && !is[*types.Var](objectOf(given[0])) {
			return resolve(given[0])
		}
	}
	return nil
}

// libraryCall returns the function of this library that call calls, or nil.
func libraryCall(call *ast.CallExpr) *types.Func {
	if f, ok := objectOf(call.Fun).(*types.Func); ok && library[f.Pkg()] {
		return f
	}
	return nil
}

// stepMethods always touch shared state, on whichever type of this library.
var stepMethods = []string{
	"Load", "Store", "Swap", "CompareAndSwap", "Update", "Add", "Fence", "Yield", "Printf", "Quiesce",
	"Lock", "TryLock", "LockContext", "Unlock", "RLock", "TryRLock", "RLockContext", "RUnlock",
	"Enter", "TryEnter", "EnterContext", "Exit", "Do", "When", "Wait", "TryWait", "WaitContext", "Signal", "Broadcast",
	"Acquire", "TryAcquire", "Release", "Send", "TrySend", "Receive", "TryReceive", "ReceiveIf", "Close",
}

func isStep(call *ast.CallExpr) bool {
	f := libraryCall(call)
	return f != nil && slices.Contains(stepMethods, f.Name())
}

// sureCalls returns the calls that are made whenever n is begun.
func sureCalls(n ast.Node) (sure []*ast.CallExpr) {
	if n == nil {
		return nil
	}
	ast.Inspect(n, func(n ast.Node) bool {
		var parts []ast.Node
		switch n := n.(type) {
		case *ast.CallExpr:
			sure = append(sure, n)
			return true
		case *ast.BinaryExpr:
			if n.Op != token.LAND && n.Op != token.LOR {
				return true
			}
			parts = []ast.Node{n.X}
		case *ast.BlockStmt:
			for _, s := range n.List {
				if parts = append(parts, s); jumps(s) {
					break
				}
			}
		case *ast.IfStmt:
			parts = []ast.Node{n.Init, n.Cond}
		case *ast.ForStmt:
			if parts = []ast.Node{n.Init, n.Cond}; n.Cond == nil {
				parts = append(parts, n.Body)
			}
		case *ast.RangeStmt:
			parts = []ast.Node{n.X}
		case *ast.SwitchStmt:
			parts = []ast.Node{n.Init, n.Tag}
		case *ast.FuncLit, *ast.DeferStmt, *ast.GoStmt, *ast.SelectStmt, *ast.TypeSwitchStmt:
		default:
			return true
		}
		for _, part := range parts {
			sure = append(sure, sureCalls(part)...)
		}
		return false
	})
	return sure
}

// targetOf returns the statement that a break or continue belongs to, or a goto's label.
func targetOf(b *ast.BranchStmt) (target ast.Node) {
	if b.Label != nil {
		ast.Inspect(functionOf(b), func(n ast.Node) bool {
			if l, ok := n.(*ast.LabeledStmt); ok && info.Defs[l.Label] == info.Uses[b.Label] {
				if target = l.Stmt; b.Tok == token.GOTO {
					target = l
				}
			}
			return target == nil
		})
		return target
	}
	for n := parents[b]; n != nil; n = parents[n] {
		switch n.(type) {
		case *ast.ForStmt, *ast.RangeStmt:
			return n
		case *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
			if b.Tok != token.CONTINUE {
				return n
			}
		}
	}
	return nil
}

// jumps reports whether s may pass over the statement after it.
func jumps(s ast.Node) (found bool) {
	ast.Inspect(s, func(n ast.Node) bool {
		if b, ok := n.(*ast.BranchStmt); ok {
			target := targetOf(b)
			found = found || target == nil || !holds(s, target.Pos())
		}
		found = found || is[*ast.ReturnStmt](n)
		return !found && !isFunction(n)
	})
	return found
}

// statements returns the list that n holds, if it is a block or a case.
func statements(n ast.Node) []ast.Stmt {
	switch n := n.(type) {
	case *ast.BlockStmt:
		if !is[*ast.SwitchStmt](parents[n]) && !is[*ast.TypeSwitchStmt](parents[n]) && !is[*ast.SelectStmt](parents[n]) {
			return n.List
		}
	case *ast.CaseClause:
		return n.Body
	}
	return nil
}

// succeeds reports whether cond can have the given value only after a Try call has
// taken or given something, as err == nil can after a TryReceive.
func succeeds(cond ast.Expr, value bool) bool {
	switch e := ast.Unparen(cond).(type) {
	case *ast.UnaryExpr:
		return e.Op == token.NOT && succeeds(e.X, !value)
	case *ast.BinaryExpr:
		switch {
		case e.Op == token.LAND && value, e.Op == token.LOR && !value:
			return succeeds(e.X, value) || succeeds(e.Y, value)
		case e.Op == token.EQL && value, e.Op == token.NEQ && !value:
			return types.ExprString(e.Y) == "nil" && isTry(e.X, "error")
		}
		return false
	default:
		return value && isTry(e, "bool")
	}
}

// isTry reports whether e is the verdict of a Try call, or a variable that holds nothing else.
func isTry(e ast.Expr, verdict string) bool {
	if t := info.TypeOf(e); t == nil || t.String() != verdict {
		return false
	}
	if id, ok := e.(*ast.Ident); ok && len(values[objectOf(id)]) == 1 {
		e = values[objectOf(id)][0]
		a, ok := parents[e].(*ast.AssignStmt)
		if !ok || info.Defs[identOrNil(a.Lhs[len(a.Lhs)-1])] != objectOf(id) {
			return false
		}
	}
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok || libraryCall(call) == nil {
		return false
	}
	switch f := libraryCall(call); f.Name() {
	case "TryWait":
		return f.Pkg().Name() == "semaphore"
	case "TryAcquire":
		weight := call.Args[0]
		if f.Pkg().Name() == "semaphore" {
			weight = call.Args[len(call.Args)-1] // a Fair's key comes first
		}
		n := info.Types[weight].Value
		return n != nil && n.String() != "0"
	default:
		return slices.Contains([]string{"TryReceive", "TrySend", "TryLock", "TryRLock", "TryEnter"}, f.Name())
	}
}

func identOrNil(e ast.Node) *ast.Ident {
	id, _ := e.(*ast.Ident)
	return id
}
