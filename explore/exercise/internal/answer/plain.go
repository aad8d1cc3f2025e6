package answer

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// changesPlain reports whether n may change plain memory that outlives the call that it
// is in. A wrong yes costs only a run under the race detector, so in doubt it says yes.
func (s *source) changesPlain(n ast.Node, stack []ast.Node) bool {
	var targets []ast.Expr
	switch n := n.(type) {
	case *ast.AssignStmt:
		targets = n.Lhs
	case *ast.IncDecStmt:
		targets = []ast.Expr{n.X}
	case *ast.RangeStmt:
		targets = []ast.Expr{n.Key, n.Value}
	case *ast.SelectorExpr:
		return slices.Contains(mutating, s.imported(n))
	case *ast.CallExpr:
		if id, ok := n.Fun.(*ast.Ident); ok && slices.Contains([]string{"append", "clear", "copy", "delete"}, id.Name) && len(n.Args) > 0 {
			targets = []ast.Expr{&ast.StarExpr{X: n.Args[0]}}
		}
	}
	return slices.ContainsFunc(targets, func(e ast.Expr) bool { return e != nil && !s.isPrivate(e, stack) })
}

// isPrivate reports whether a target belongs to one call of the function round it.
func (s *source) isPrivate(target ast.Expr, stack []ast.Node) bool {
	id, indirect := s.root(target)
	if id == nil {
		return false
	}
	object := s.info.ObjectOf(id)
	for i, n := range slices.Backward(stack) {
		signature := signatureOf(n)
		if signature == nil || i > 0 && isCallback(stack[i-1]) && !within(object, n) {
			continue
		}
		// A function that takes the Program fills its own slices before any process starts.
		return id.Name == "_" || within(object, n) && (!indirect || takesProgram(signature) && !within(object, signature))
	}
	return false
}

// root returns the variable at the start of a target, and whether the way from it leads
// through a pointer, slice or map.
func (s *source) root(e ast.Expr) (id *ast.Ident, indirect bool) {
	var inner ast.Expr
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e, false
	case *ast.StarExpr:
		id, _ = s.root(e.X)
		return id, true
	case *ast.SelectorExpr:
		inner = e.X
	case *ast.IndexExpr:
		inner = e.X
	default:
		return nil, true
	}
	id, indirect = s.root(inner)
	if t := s.info.TypeOf(inner); t != nil {
		switch t.Underlying().(type) {
		case *types.Struct, *types.Array:
			return id, indirect
		}
	}
	return id, true
}

// isCallback reports whether n is a call of Var.Update, which runs its argument at once.
func isCallback(n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	return ok && strings.HasSuffix(types.ExprString(call.Fun), ".Update")
}

func takesProgram(f *ast.FuncType) bool {
	return len(f.Params.List) > 0 && strings.HasSuffix(types.ExprString(f.Params.List[0].Type), ".Program")
}
