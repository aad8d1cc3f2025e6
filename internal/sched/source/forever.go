package source

import (
	"go/ast"
	"go/types"
	"slices"
)

// PlainState is for a program with Forever, whose search must see all its state. It
// names a plain variable of the program that a goroutine changes, or returns "".
// named has the names of the struct types that the search does read.
func (p *Program) PlainState(named map[string]bool) string {
	if place := p.firstChanged(named); place != "" {
		return "a program with Forever must keep its state in Vars and named primitives, and " + place + " is in neither"
	}
	return ""
}

// PlainShared names a plain variable of the program that a goroutine changes, or returns "".
func (p *Program) PlainShared() string { return p.firstChanged(nil) }

func (p *Program) firstChanged(named map[string]bool) (what string) {
	mu.Lock()
	defer mu.Unlock()
	functions := slices.Clone(p.shared)
	for i := 0; i < len(functions); i++ {
		ast.Inspect(functions[i], func(n ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok {
				if f := resolve(id); f != nil && !slices.Contains(functions, f) {
					functions = append(functions, f)
				}
			}
			for _, place := range targets(n) {
				if what == "" && p.outlivesRound(place, functions, named) {
					what = types.ExprString(place) + " at " + where(place)
				}
			}
			return true
		})
	}
	return what
}

func (p *Program) outlivesRound(place ast.Expr, functions []ast.Node, named map[string]bool) bool {
	v, indirect := rootOf(place)
	if p.outside(v) || v != nil && named[typeName(v.Type())] {
		return false
	}
	local := v != nil && slices.ContainsFunc(functions, func(f ast.Node) bool { return holds(f, v.Pos()) })
	if !local || !indirect {
		return !local
	}
	// A pointer that is a parameter is how a Region's body gets its value.
	return !is[*ast.StarExpr](place) && (len(values[v]) != 1 || !isFresh(values[v][0]))
}

func isFresh(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		return isFresh(e.X)
	case *ast.CallExpr:
		return slices.Contains([]string{"make", "new"}, types.ExprString(e.Fun))
	}
	return is[*ast.CompositeLit](e)
}
