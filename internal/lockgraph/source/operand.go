//go:build deadlock

package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
)

var (
	// reference matches the types through which a lock is shared.
	reference = regexp.MustCompile(`\*|Locker$|^interface`)
	lockName  = regexp.MustCompile(`(Mutex|Lock|Locker|^mutex|^lock)$`)
	maker     = regexp.MustCompile(`^([Nn]ew|[Mm]ake)`)
)

// longestTrail ends a walk along assignments, which can go round in a circle.
const longestTrail = 8

// A scope reads the expressions of one function.
type scope struct {
	*reader
	function ast.Node
	wrapper  *types.Var // the receiver, if the function only passes a lock call on to it
}

func (r *reader) within(outer []ast.Node) scope {
	for _, node := range slices.Backward(outer) {
		switch f := node.(type) {
		case *ast.FuncLit:
			return scope{reader: r, function: f}
		case *ast.FuncDecl:
			return scope{r, f, r.wrapperOf(f)}
		}
	}
	return scope{reader: r}
}

// wrapperOf returns the receiver of a method that is named like Lock, or that runs a
// function under the lock of a general-purpose type, such as Guarded[T].
func (r *reader) wrapperOf(f *ast.FuncDecl) *types.Var {
	if f.Recv.NumFields() != 1 || len(f.Recv.List[0].Names) != 1 {
		return nil
	}
	receiver := r.variable(f.Recv.List[0].Names[0])
	if receiver == nil || lockMethod.MatchString(f.Name.Name) {
		return receiver
	}
	named, _ := structOf(receiver.Type())
	takesFunction := slices.ContainsFunc(f.Type.Params.List, func(p *ast.Field) bool {
		_, is := p.Type.(*ast.FuncType)
		return is
	})
	if named != nil && takesFunction && (isLock(named) || named.TypeParams().Len() > 0) {
		return receiver
	}
	return nil
}

// isLock reports whether t is the user's own type of lock, and so no one kind of it.
func isLock(t *types.Named) bool {
	return lockName.MatchString(t.Obj().Name()) ||
		slices.ContainsFunc(slices.Collect(t.Methods()), func(m *types.Func) bool { return m.Name() == "Lock" })
}

func (s scope) call(c *ast.CallExpr) call {
	name, receiver := s.callee(c.Fun)
	expressions := append([]ast.Expr{receiver}, c.Args...)
	if len(c.Args) > 0 && s.isType(receiver) { // as in (*T).Lock(l)
		expressions = c.Args
	}
	operands := make([]operand, 0, len(expressions))
	for _, e := range expressions {
		operands = append(operands, s.operand(e, longestTrail))
	}
	return call{name, operands}
}

// isType has to go by the spelling for the types of other packages.
func (r *reader) isType(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		_, isCall := e.X.(*ast.CallExpr)
		return !isCall && r.variable(e.X) == nil
	case *ast.SelectorExpr:
		return e.Sel.Name == "Locker" && r.variable(e) == nil
	}
	return r.Types[e].IsType()
}

func (r *reader) callee(function ast.Expr) (name string, receiver ast.Expr) {
	if r.variable(function) != nil {
		return anonymous, nil
	}
	switch f := ast.Unparen(function).(type) {
	case *ast.Ident:
		return f.Name, nil
	case *ast.SelectorExpr:
		return f.Sel.Name, f.X
	case *ast.IndexExpr:
		return r.callee(f.X)
	case *ast.IndexListExpr:
		return r.callee(f.X)
	}
	return anonymous, nil
}

func (s scope) operand(e ast.Expr, trail int) operand {
	if e == nil || trail == 0 || s.borrowsLock(e) {
		return operand{}
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		return s.operand(e.X, trail)
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return s.operand(e.X, trail)
		}
	case *ast.SelectorExpr:
		return s.field(e, trail)
	case *ast.Ident:
		return s.identifier(e, trail)
	case *ast.IndexExpr:
		return s.byType(e, s.partOf(e.X, trail))
	case *ast.CallExpr:
		if name, receiver := s.callee(e.Fun); name == "RLocker" {
			return s.operand(receiver, trail)
		}
	}
	if s.fresh(e) {
		return s.byType(e, operand{kind: chosen})
	}
	return s.byType(e, operand{})
}

// borrowsLock reports whether e is a struct that embeds a lock which it was given.
func (r *reader) borrowsLock(e ast.Expr) bool {
	_, fields := structOf(r.TypeOf(e))
	return slices.ContainsFunc(embedded(fields), func(v *types.Var) bool {
		return lockName.MatchString(v.Name()) && !r.owns(v.Origin())
	})
}

// embedded returns the embedded fields of a struct, which may be nil.
func embedded(fields *types.Struct) []*types.Var {
	if fields == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Collect(fields.Fields()), func(v *types.Var) bool { return !v.Embedded() })
}

// partOf is for one of the locks in e.
func (s scope) partOf(e ast.Expr, trail int) operand {
	if s.operand(e, trail).given() {
		return operand{}
	}
	return operand{kind: chosen}
}

// byType returns e's type if that is a struct with an embedded lock for its other fields, or else other.
func (s scope) byType(e ast.Expr, other operand) operand {
	if named, fields := structOf(s.TypeOf(e)); named != nil && fields.NumFields() > 1 && len(embedded(fields)) > 0 && !isLock(named) {
		return operand{kind: declared, at: int(named.Obj().Pos()), name: named.Obj().Name()}
	}
	return other
}

func (s scope) field(e *ast.SelectorExpr, trail int) operand {
	v := s.variable(e)
	if v == nil { // it belongs to another package
		if e.Sel.Name == "L" { // of a Cond
			return operand{}
		}
		return operand{kind: chosen}
	}
	if !s.owns(v) {
		return s.byType(e, operand{})
	}
	owner, _ := structOf(s.TypeOf(e.X))
	outer := s.operand(e.X, trail)
	wrapped := s.wrapper != nil && outer.kind == parameter && outer.index == 0
	switch {
	case outer.kind == parameter && (wrapped || owner != nil && isLock(owner)):
		outer.name += "." + v.Name()
		return outer
	case owner == nil:
		return operand{kind: declared, at: int(v.Pos()), name: v.Name()}
	case isLock(owner):
		return s.partOf(e.X, trail)
	}
	return operand{kind: declared, at: int(v.Pos()), name: owner.Obj().Name() + "." + v.Name()}
}

func (s scope) identifier(e *ast.Ident, trail int) operand {
	v := s.variable(e)
	if v == nil {
		return operand{}
	}
	p, isParameter := s.parameters[v]
	values := s.assigned[v]
	switch {
	case v == s.wrapper:
		return operand{kind: parameter}
	case isParameter && p.index == 0:
		return s.byType(e, operand{kind: chosen})
	case isParameter && p.function == s.function && values == nil:
		return s.byType(e, operand{kind: parameter, index: p.index})
	case isParameter:
		return s.byType(e, operand{})
	case s.owns(v):
		return s.byType(e, operand{kind: declared, at: int(v.Pos()), name: v.Name()})
	case len(values) == 1:
		return s.byType(e, s.operand(values[0], trail-1))
	}
	return s.byType(e, operand{})
}

// owns reports whether v only ever has locks that were made for it.
func (r *reader) owns(v *types.Var) bool {
	if _, isParameter := r.parameters[v]; isParameter {
		return false
	}
	if known, ok := r.owners[v]; ok {
		return known
	}
	r.owners[v] = !slices.ContainsFunc(r.assigned[v], func(e ast.Expr) bool { return !r.fresh(e) })
	return r.owners[v]
}

// fresh reports whether e makes or looks up a value, and does not pass on one that has another name.
func (r *reader) fresh(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		_, literal := e.X.(*ast.CompositeLit)
		return literal && r.fresh(e.X)
	case *ast.CompositeLit:
		_, fields := structOf(r.TypeOf(e))
		return fields != nil || !slices.ContainsFunc(e.Elts, func(e ast.Expr) bool { return !r.fresh(e) })
	case *ast.KeyValueExpr:
		return r.fresh(e.Value)
	case *ast.Ident:
		return r.variable(e) == nil // as nil is
	case *ast.CallExpr:
		name, _ := r.callee(e.Fun)
		return maker.MatchString(name) || name != "RLocker" && !slices.ContainsFunc(e.Args, r.mayBeLock)
	}
	return false
}

func (r *reader) mayBeLock(e ast.Expr) bool {
	t := r.TypeOf(e)
	if t == nil {
		return true
	}
	basic, ok := t.Underlying().(*types.Basic)
	return !ok || basic.Kind() == types.Invalid
}
