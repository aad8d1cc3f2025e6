package source

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
)

// A Frame is a call that the program's own code is making.
type Frame struct {
	File   string
	Line   int
	Callee string // the bare name of what it calls, such as Load
	PC     uintptr
}

// What index has noted of the packages that have been read.
var (
	parents      = map[ast.Node]ast.Node{}
	declarations = map[types.Object]ast.Node{}   // a *ast.FuncDecl or *ast.TypeSpec
	values       = map[types.Object][]ast.Expr{} // all that a variable or field is given
	elements     = map[types.Object][]ast.Expr{} // and all that is stored in it by an index
	fieldTypes   = map[types.Object]ast.Expr{}
	calls        []*ast.CallExpr
	instances    []instance
)

// An instance is a generic function with the type arguments that are written after it.
type instance struct {
	generic   ast.Expr
	arguments []ast.Expr
}

func index(f *ast.File) {
	ast.PreorderStack(f, nil, func(n ast.Node, stack []ast.Node) bool {
		if len(stack) > 0 {
			parents[n] = stack[len(stack)-1]
		}
		switch n := n.(type) {
		case *ast.FuncDecl:
			declarations[info.Defs[n.Name]] = n
		case *ast.TypeSpec:
			declarations[info.Defs[n.Name]] = n
		case *ast.AssignStmt:
			for i, to := range n.Lhs {
				value := n.Rhs[min(i, len(n.Rhs)-1)]
				give(objectOf(to), value)
				if element, ok := to.(*ast.IndexExpr); ok {
					elements[objectOf(element.X)] = append(elements[objectOf(element.X)], value)
				}
			}
		case *ast.Field:
			for _, name := range n.Names {
				fieldTypes[info.Defs[name]] = n.Type
			}
		case *ast.ValueSpec:
			for i := 0; i < len(n.Names) && len(n.Values) > 0; i++ {
				give(objectOf(n.Names[i]), n.Values[min(i, len(n.Values)-1)])
			}
		case *ast.CallExpr:
			calls = append(calls, n)
		case *ast.IndexExpr:
			if is[*types.Func](objectOf(n.X)) {
				instances = append(instances, instance{n.X, []ast.Expr{n.Index}})
			}
		case *ast.IndexListExpr:
			instances = append(instances, instance{n.X, n.Indices})
		case *ast.RangeStmt:
			give(objectOf(n.Value), n.X)
		case *ast.CompositeLit:
			fields, _ := underlying(n).(*types.Struct)
			for i, e := range n.Elts {
				if pair, ok := e.(*ast.KeyValueExpr); ok && fields != nil {
					give(objectOf(pair.Key), pair.Value)
				} else if fields != nil && i < fields.NumFields() {
					give(fields.Field(i).Origin(), e)
				}
			}
		}
		return true
	})
	delete(declarations, nil)
}

func give(to types.Object, value ast.Expr) {
	if to != nil {
		values[to] = append(values[to], value)
	}
}

// objectOf returns what a name, a selector or an instance of a generic refers to, or nil.
func objectOf(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		switch o := info.ObjectOf(e).(type) {
		case *types.Func:
			return o.Origin()
		case *types.Var:
			return o.Origin()
		default:
			return o
		}
	case *ast.SelectorExpr:
		return objectOf(e.Sel)
	case *ast.IndexListExpr:
		return objectOf(e.X)
	case *ast.IndexExpr:
		if f, ok := objectOf(e.X).(*types.Func); ok {
			return f
		}
	}
	return nil
}

func underlying(e ast.Expr) types.Type {
	if t := info.TypeOf(e); t != nil {
		return t.Underlying()
	}
	return nil
}

func is[T any](v any) bool {
	_, ok := v.(T)
	return ok
}

// imported splits pkg.Name into an import path and a name.
func imported(e ast.Expr) (importPath, name string) {
	if s, ok := ast.Unparen(e).(*ast.SelectorExpr); ok {
		if p, ok := objectOf(s.X).(*types.PkgName); ok {
			return p.Imported().Path(), s.Sel.Name
		}
	}
	return "", ""
}

// receiverOf returns the name of a method's type, or "".
func receiverOf(f *types.Func) string {
	if r := f.Signature().Recv(); r != nil {
		return typeName(r.Type())
	}
	return ""
}

func typeName(t types.Type) string {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	if n, ok := types.Unalias(t).(*types.Named); ok {
		return n.Obj().Name()
	}
	return ""
}

// rootOf returns the variable in which a place such as a.b[i] starts, or nil.
// indirect says that a pointer, slice or map lies on the way.
func rootOf(e ast.Expr) (v *types.Var, indirect bool) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, _ = objectOf(e).(*types.Var)
	case *ast.SelectorExpr:
		if p, _ := imported(e); p != "" {
			return rootOf(e.Sel)
		}
		v, indirect = rootOf(e.X)
		if field := objectOf(e); field != nil { // it may be promoted through a pointer
			_, _, through := types.LookupFieldOrMethod(typeOrInvalid(e.X), true, field.Pkg(), field.Name())
			indirect = indirect || through
		}
		indirect = indirect || !is[*types.Struct](underlying(e.X))
	case *ast.IndexExpr:
		v, indirect = rootOf(e.X)
		indirect = indirect || !is[*types.Array](underlying(e.X))
	case *ast.StarExpr:
		v, _ = rootOf(e.X)
		indirect = true
	case *ast.UnaryExpr:
		return rootOf(e.X)
	}
	return v, indirect
}

func typeOrInvalid(e ast.Expr) types.Type {
	if t := info.TypeOf(e); t != nil {
		return t
	}
	return types.Typ[types.Invalid]
}

// targets returns the places that a statement assigns to.
func targets(n ast.Node) []ast.Expr {
	var places []ast.Expr
	switch n := n.(type) {
	case *ast.AssignStmt:
		places = slices.Clone(n.Lhs)
	case *ast.IncDecStmt:
		places = []ast.Expr{n.X}
	case *ast.RangeStmt:
		places = []ast.Expr{n.Key, n.Value}
	}
	return slices.DeleteFunc(places, func(e ast.Expr) bool { return e == nil || types.ExprString(e) == "_" })
}

func isFunction(n ast.Node) bool { return is[*ast.FuncDecl](n) || is[*ast.FuncLit](n) }

// functionOf returns the function that n is, or is part of, or nil.
func functionOf(n ast.Node) ast.Node {
	for n != nil && !isFunction(n) {
		n = parents[n]
	}
	return n
}

func bodyOf(function ast.Node) *ast.BlockStmt {
	if d, ok := function.(*ast.FuncDecl); ok {
		return d.Body
	}
	return function.(*ast.FuncLit).Body
}

func lineOf(p token.Pos) int { return fset.Position(p).Line }

func spans(n ast.Node, line int) bool { return lineOf(n.Pos()) <= line && line <= lineOf(n.End()) }

func holds(n ast.Node, p token.Pos) bool { return n.Pos() <= p && p < n.End() }

func where(n ast.Node) string {
	p := fset.Position(n.Pos())
	return fmt.Sprintf("%s:%d", filepath.Base(p.Filename), p.Line)
}

// covers reports whether a frame's line is one of n's.
func covers(n ast.Node, f Frame) bool {
	file := fileOf(f.File)
	return file != nil && file.FileStart <= n.Pos() && n.Pos() < file.FileEnd && spans(n, f.Line)
}

// callsAt returns the calls that a frame can stand for. A frame has no column, so
// there may be several. For a deferred call it returns the block that ends there.
func callsAt(f Frame) []ast.Node {
	file := fileOf(f.File)
	if file == nil {
		return nil
	}
	var named, indirect []ast.Node
	var block ast.Node
	ast.Inspect(file, func(n ast.Node) bool {
		if n == nil || !spans(n, f.Line) {
			return false
		}
		if is[*ast.BlockStmt](n) {
			block = n
		}
		call, ok := n.(*ast.CallExpr)
		if !ok || f.Line > lineOf(call.Lparen) && f.Line != lineOf(call.Rparen) || info.Types[call.Fun].IsType() {
			return true
		}
		switch o := objectOf(call.Fun); {
		case o != nil && o.Name() == f.Callee, o == nil && strings.HasSuffix(types.ExprString(call.Fun), "."+f.Callee):
			named = append(named, n)
		case is[*types.Var](o), o == nil && !is[*ast.SelectorExpr](call.Fun):
			indirect = append(indirect, n)
		}
		return true
	})
	if len(named) > 0 { // a function literal has no such name
		indirect = slices.DeleteFunc(indirect, func(n ast.Node) bool { return is[*ast.FuncLit](resolve(n.(*ast.CallExpr).Fun)) })
	}
	if found := slices.Concat(named, indirect); len(found) > 0 || block == nil {
		return found
	}
	return []ast.Node{block}
}

// Receiver returns the text of x, if the frame is a call of x.Method, or else "".
func Receiver(f Frame) string {
	mu.Lock()
	defer mu.Unlock()
	var texts []string
	for _, n := range callsAt(f) {
		if call, ok := n.(*ast.CallExpr); ok {
			if s, ok := call.Fun.(*ast.SelectorExpr); ok && s.Sel.Name == f.Callee {
				texts = append(texts, types.ExprString(s.X))
			}
		}
	}
	return strings.Join(slices.Compact(texts), " or ")
}
