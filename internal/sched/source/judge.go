package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// Judge finds the loops that can have made the round, and returns the worst that is
// true of them. The stack alone does not tell an inner loop that went round from an
// outer one that went round and entered the inner again. So it goes outwards from the
// steps, until it passes a call that the round would then have had to include.
func (p *Program) Judge(r Round) Loop {
	mu.Lock()
	defer mu.Unlock()
	first := r.Stacks[0]
	if len(first) == 0 {
		return Loop{}
	}
	j := judge{Round: r, invariants: p.invariants}
	depth := len(first) - 1
	for _, stack := range r.Stacks {
		same := 0
		for same < min(len(stack), len(first)) && stack[same] == first[same] {
			same++
		}
		depth = min(depth, same, len(stack)-1)
	}
	if depth < 0 {
		return Loop{}
	}
	j.head = callsAt(first[len(first)-1])
	for ; depth >= 0 && !j.fenced; depth-- {
		if !j.climbFrom(depth) {
			return Loop{Kind: Unknown}
		}
	}
	return j.verdict()
}

type judge struct {
	Round
	invariants []*ast.CallExpr
	head       []ast.Node // the call that is the round's first step
	fenced     bool       // every loop further out has a step that is not in the round
	presumable []*ast.CallExpr
	presumed   []*ast.CallExpr
	depth      int
	loops      []loop
}

// climbFrom looks at one function of the stack, and reports whether it could be read.
func (j *judge) climbFrom(depth int) bool {
	candidates := callsAt(j.Stacks[0][depth])
	before, fenced := j.presumable, true
	for _, call := range candidates {
		j.fenced, j.presumable = false, slices.Clone(before)
		j.climb(call, depth)
		fenced = fenced && j.fenced
	}
	j.fenced = fenced
	return len(candidates) > 0
}

func (j *judge) climb(call ast.Node, depth int) {
	for child, n := call, parents[call]; n != nil && !isFunction(n) && !j.fenced; child, n = n, parents[n] {
		loops := loopsAt(n, child)
		list := statements(n)
		if len(loops) > 0 && list != nil {
			list = loops[0].body // only these are passed by a goto's round
		}
		j.passSiblings(list, child)
		switch n := n.(type) {
		case *ast.IfStmt:
			if child == n.Body || child == n.Else {
				j.pass(n.Init)
				j.pass(n.Cond)
			}
		case *ast.ForStmt:
			if child == n.Body {
				j.pass(n.Cond)
			}
		}
		for _, l := range loops {
			j.consider(l, depth)
		}
		if f, ok := n.(*ast.ForStmt); ok && child != f.Init {
			j.pass(f.Init)
		}
	}
}

func (j *judge) passSiblings(list []ast.Stmt, child ast.Node) {
	at := slices.IndexFunc(list, func(s ast.Stmt) bool { return s == child })
	for i := 0; at >= 0 && i < len(list); i++ {
		if i != at {
			j.pass(list[i])
		}
		if i >= at && jumps(list[i]) {
			break
		}
	}
}

// pass notes code that runs between two entries of the loops found so far.
func (j *judge) pass(code ast.Node) {
	for _, call := range sureCalls(code) {
		switch {
		case j.makes(call):
		case surelySteps(call, 0):
			j.fenced = true
		case !j.Wary && mayStep(call):
			j.presumable = append(j.presumable, call)
		}
	}
}

// makes reports whether a step of the round may lie in n.
func (r Round) makes(n ast.Node) bool {
	return slices.ContainsFunc(r.Stacks, func(stack []Frame) bool { return within(n, stack) })
}

func surelySteps(call *ast.CallExpr, depth int) bool {
	const deepest = 4
	if f := resolve(call.Fun); f != nil && depth < deepest {
		return slices.ContainsFunc(sureCalls(bodyOf(f)), func(c *ast.CallExpr) bool { return surelySteps(c, depth+1) })
	}
	return isStep(call)
}

func mayStep(call *ast.CallExpr) bool {
	importPath, _ := imported(call.Fun)
	o := objectOf(call.Fun)
	return !is[*types.Builtin](o) && !info.Types[call.Fun].IsType() && (importPath == "" || o != nil) &&
		(libraryCall(call) == nil || o.Name() != "Assert")
}

func (j *judge) consider(l loop, depth int) {
	for _, stack := range j.Stacks {
		if line := stack[depth].Line; line < lineOf(l.stmt.Pos()) || line > lineOf(l.end) || l.initializes(stack[depth]) {
			return
		}
	}
	switch {
	case j.fenced, !j.Wary && j.scans(l), slices.ContainsFunc(j.loops, func(known loop) bool { return known.stmt == l.stmt }):
	case len(j.loops) > 0 && len(j.presumable) > 0:
		j.presumed, j.fenced = j.presumable, true
	default:
		if len(j.loops) == 0 {
			j.depth, j.presumable = depth, nil
		}
		j.loops = append(j.loops, l)
	}
}

// scans reports whether the round has a step on another object in each round of l, as
// flag[i].Load() is in a loop over i. Then l cannot have repeated that round.
func (j *judge) scans(l loop) bool {
	vars, _ := l.counter()
	varies := func(n ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		if !ok || !is[*ast.SelectorExpr](call.Fun) {
			return false
		}
		object := call.Fun
		for is[*ast.SelectorExpr](object) {
			object = object.(*ast.SelectorExpr).X
		}
		if element, ok := object.(*ast.IndexExpr); ok {
			object = element.Index
		}
		return objectOf(object) != nil && slices.Contains(vars, objectOf(object))
	}
	// Where one line has several calls, the first will do if the others come only after it.
	return len(j.head) > 0 && !slices.ContainsFunc(j.head, func(n ast.Node) bool {
		return !varies(n) && (!varies(j.head[0]) || !precedes(j.head[0], n))
	})
}

// precedes reports whether b is evaluated only after a, as in "x && a && b".
func precedes(a, b ast.Node) bool {
	for child, n := a, parents[a]; is[ast.Expr](n); child, n = n, parents[n] {
		e, ok := n.(*ast.BinaryExpr)
		switch {
		case holds(n, b.Pos()):
			return ok && child == e.X && (e.Op == token.LAND || slices.Contains(sureCalls(child), a.(*ast.CallExpr)))
		case ok && e.Op == token.LAND && !isConjunction(parents[n]), ok && e.Op == token.LOR:
			return false
		}
	}
	return false
}

func isConjunction(n ast.Node) bool {
	e, ok := n.(*ast.BinaryExpr)
	return ok && e.Op == token.LAND
}

func (j *judge) verdict() Loop {
	if !slices.ContainsFunc(j.loops, func(l loop) bool { _, bounded := l.counter(); return !bounded }) {
		return Loop{}
	}
	verdict := Loop{Kind: Pure, Presumed: Calls{j.presumed}, depth: j.depth, inner: j.loops[0]}
	for _, l := range j.loops {
		kind, why := effectsOf(l, j.Round, j.invariants)
		if _, bounded := l.counter(); bounded {
			kind, why = Counts, "counts its rounds, and may make no other step in them"
		}
		if kind > verdict.Kind {
			verdict.Kind, verdict.Why = kind, "at "+where(l.stmt)+" "+why
		}
	}
	if len(j.loops) > 1 {
		verdict.Kind = max(verdict.Kind, Settles) // the inner loop may keep what the outer one gave it
	}
	return verdict
}
