package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// A Round is the steps that a goroutine made before it came back to the first of them.
type Round struct {
	Stacks [][]Frame // one for each step, with the outermost call first
	Quiet  bool      // no step changed anything
	Wary   bool      // presume nothing: see Loop.Presumed
}

// A Kind says what a round can leave behind in ordinary variables.
type Kind uint8

// The kinds.
const (
	Bounded Kind = iota // the loop ends by itself, or there is none
	Pure                // nothing
	Settles             // values that a second round with the same results would not change
	Counts              // anything, for all that the source shows
	Unknown             // the source was not found
)

// A Loop is what the source says of a round.
type Loop struct {
	Kind Kind
	// Why completes "the loop ...", for one that Counts.
	Why string
	// Presumed lists calls that an outer loop makes, and that were taken to be steps.
	// Unless one of them is, the outer loop may have been the one that went round.
	Presumed Calls

	depth int
	inner loop
}

// Calls is a list of places in the source.
type Calls struct{ list []*ast.CallExpr }

// Empty reports whether there are none.
func (c Calls) Empty() bool { return len(c.list) == 0 }

// Among reports whether a stack is in one of the calls.
func (c Calls) Among(stack []Frame) bool {
	mu.Lock()
	defer mu.Unlock()
	return slices.ContainsFunc(c.list, func(call *ast.CallExpr) bool { return within(call, stack) })
}

func within(n ast.Node, stack []Frame) bool {
	return slices.ContainsFunc(stack, func(f Frame) bool { return covers(n, f) })
}

// Start identifies the innermost loop that can have made the round.
func (l *Loop) Start() token.Pos { return l.inner.start }

// Holds reports whether a step may be part of the loop. first is a stack that is.
func (l *Loop) Holds(first, stack []Frame) bool {
	mu.Lock()
	defer mu.Unlock()
	if len(stack) <= l.depth || !slices.Equal(first[:l.depth], stack[:l.depth]) {
		return false
	}
	f := stack[l.depth]
	return f.File == first[l.depth].File && lineOf(l.inner.stmt.Pos()) <= f.Line && f.Line <= lineOf(l.inner.end)
}

// A loop is a for statement, or the statements from a label to the last goto back to it.
type loop struct {
	stmt       ast.Stmt
	cond       ast.Expr
	post       ast.Stmt
	body       []ast.Stmt
	start, end token.Pos // a variable that is declared between these lasts for one round
}

// loopsAt returns the loops of n that child is inside, the innermost first.
func loopsAt(n, child ast.Node) (loops []loop) {
	switch n := n.(type) {
	case *ast.ForStmt:
		if child != n.Init {
			return []loop{{n, n.Cond, n.Post, n.Body.List, n.Body.Pos(), n.End()}}
		}
	case *ast.RangeStmt:
		if child != n.X {
			return []loop{{n, nil, nil, n.Body.List, n.Body.Pos(), n.End()}}
		}
	}
	list := statements(n)
	for i, s := range slices.Backward(list) {
		last := len(list) - 1
		for is[*ast.LabeledStmt](s) && last >= i && !goesTo(list[last], s) {
			last--
		}
		if is[*ast.LabeledStmt](s) && last >= i && s.Pos() <= child.Pos() && child.End() <= list[last].End() {
			loops = append(loops, loop{s, nil, nil, list[i : last+1], s.Pos(), list[last].End()})
		}
	}
	return loops
}

func goesTo(code, label ast.Node) bool {
	return contains(code, func(n ast.Node) bool {
		b, ok := n.(*ast.BranchStmt)
		return ok && b.Tok == token.GOTO && targetOf(b) == label
	})
}

// counter returns the variables with which a loop counts its rounds up to a bound.
func (l loop) counter() (vars []types.Object, bounded bool) {
	if r, ok := l.stmt.(*ast.RangeStmt); ok {
		return []types.Object{objectOf(r.Key), objectOf(r.Value)}, true
	}
	if step, ok := l.post.(*ast.IncDecStmt); ok && objectOf(step.X) != nil && bounds(l.cond, objectOf(step.X)) {
		return []types.Object{objectOf(step.X)}, true
	}
	return nil, false
}

// initializes reports whether a frame is in the statement that comes before the first round.
func (l loop) initializes(frame Frame) bool {
	f, ok := l.stmt.(*ast.ForStmt)
	return ok && f.Init != nil && !slices.ContainsFunc(callsAt(frame), func(n ast.Node) bool { return !holds(f.Init, n.Pos()) })
}

// overwrites reports whether each round, from its first step on, gives v a new value
// before it can read v or leave. In "for !done { done = x.Load() }" it does.
func (l loop) overwrites(v *types.Var) bool {
	function := functionOf(l.stmt)
	if !holds(function, v.Pos()) || v.Kind() == types.ResultVar || l.cond != nil && contains(l.cond, isCall) {
		return false
	}
	mentions := func(n ast.Node) bool {
		return contains(n, func(n ast.Node) bool { return info.Uses[identOrNil(n)] == v })
	}
	escapes := func(n ast.Node) bool {
		address, ok := n.(*ast.UnaryExpr)
		return (ok && address.Op == token.AND || n != function && isFunction(n)) && mentions(n)
	}
	if contains(function, escapes) {
		return false
	}
	for _, s := range append(slices.Clip(l.body), l.post) {
		if a, ok := s.(*ast.AssignStmt); ok && a.Tok == token.ASSIGN && mentions(a) {
			return !slices.ContainsFunc(a.Rhs, func(e ast.Expr) bool { return mentions(e) }) &&
				!slices.ContainsFunc(a.Lhs, func(e ast.Expr) bool { return !is[*ast.Ident](e) })
		}
		if s == nil || mentions(s) || jumps(s) {
			break
		}
	}
	return false
}

func isCall(n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	return ok && !is[*types.Builtin](objectOf(call.Fun))
}

func contains(code ast.Node, match func(ast.Node) bool) bool {
	for n := range ast.Preorder(code) {
		if match(n) {
			return true
		}
	}
	return false
}

func bounds(cond ast.Expr, v types.Object) bool {
	e, ok := ast.Unparen(cond).(*ast.BinaryExpr)
	switch {
	case !ok:
		return false
	case e.Op == token.LAND:
		return bounds(e.X, v) || bounds(e.Y, v)
	}
	return slices.Contains([]token.Token{token.LSS, token.LEQ, token.GTR, token.GEQ}, e.Op) && (objectOf(e.X) == v || objectOf(e.Y) == v)
}
