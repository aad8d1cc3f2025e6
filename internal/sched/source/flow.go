package source

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// Code that comes into a program as a value.

// follow reads the functions and methods that a variable from outside the program may
// hold, such as a constructor from a table. A function that takes the Program is left
// for Stack to find, since that tells the rows of a table apart.
func (p *Program) follow(e ast.Expr) {
	t := underlying(e)
	if container, ok := t.(interface{ Elem() types.Type }); ok {
		t = container.Elem().Underlying()
	}
	signature, isCode := t.(*types.Signature)
	isCode = isCode && !strings.Contains(signature.Params().String(), module+"/explore.Program") || is[*types.Interface](t)
	root, _ := rootOf(e)
	switch {
	case !p.outside(root):
	case isCode:
		p.guess(func() { p.flow(e) })
	case !is[*ast.SelectorExpr](parents[e]): // it may be put in an interface
		p.guess(func() { p.meetsTypeOf(e) })
	}
}

// guess reads code that may belong to another program.
func (p *Program) guess(read func()) {
	was := p.guessing
	p.guessing = true
	read()
	p.guessing = was
}

func (p *Program) meetsTypeOf(e ast.Expr) {
	t := types.Unalias(typeOrInvalid(e))
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	if named, ok := t.(*types.Named); ok {
		p.meets(named.Obj())
	}
}

// typeArguments reads what a type parameter of a harness stands for: in the call that
// led to this search, if that names it, and otherwise wherever it is named.
func (p *Program) typeArguments(parameter *types.TypeParam) {
	var all, current []ast.Expr
	for _, i := range instances {
		f, ok := objectOf(i.generic).(*types.Func)
		if !ok || parameter.Index() >= len(i.arguments) || f.Signature().TypeParams().At(parameter.Index()) != parameter {
			continue
		}
		if slices.ContainsFunc(p.functions, func(f ast.Node) bool { return holds(f, i.generic.Pos()) }) {
			return // the program names the types itself
		}
		argument := i.arguments[parameter.Index()]
		if all = append(all, argument); slices.ContainsFunc(p.Callers, func(f Frame) bool { return covers(argument, f) }) {
			current = append(current, argument)
		}
	}
	if current != nil {
		all = current
	}
	for _, argument := range all {
		p.guess(func() { p.read(argument) })
	}
}

// flow reads each function that e may evaluate to, or hold.
func (p *Program) flow(e ast.Expr) {
	p.meetsTypeOf(e)
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		p.flow(e.X)
	case *ast.FuncLit:
		p.enter(e)
	case *ast.KeyValueExpr:
		p.flow(e.Value)
	case *ast.CompositeLit:
		for _, element := range e.Elts {
			p.flow(element)
		}
	case *ast.CallExpr:
		if is[*types.Builtin](objectOf(e.Fun)) || info.Types[e.Fun].IsType() { // append, or a conversion
			for _, argument := range e.Args {
				p.flow(argument)
			}
		}
		if d, ok := declarations[objectOf(e.Fun)].(*ast.FuncDecl); ok && d.Body != nil && p.reach(d.Body) {
			ast.Inspect(d.Body, func(n ast.Node) bool {
				if r, ok := n.(*ast.ReturnStmt); ok {
					for _, result := range r.Results {
						p.flow(result)
					}
				}
				return !isFunction(n)
			})
		}
	default:
		if element, ok := e.(*ast.IndexExpr); ok {
			p.flow(element.X)
		}
		switch o := objectOf(e).(type) {
		case *types.Func:
			p.enter(declarations[o])
		case *types.Var:
			if p.reach(o) {
				for _, value := range slices.Concat(values[o], elements[o], p.arguments(o)) {
					p.flow(value)
				}
			}
		}
	}
}

// arguments returns what a parameter is given: by the call that led to this search,
// if that is one of them, and otherwise by every call.
func (p *Program) arguments(parameter *types.Var) (all []ast.Expr) {
	if parameter.Kind() != types.ParamVar {
		return nil
	}
	var current []ast.Expr
	for _, a := range argumentsOf(parameter) {
		if all = append(all, a); slices.ContainsFunc(p.Callers, func(f Frame) bool { return covers(parents[a], f) }) {
			current = append(current, a)
		}
	}
	if current != nil {
		return current
	}
	return all
}

func argumentsOf(parameter *types.Var) (given []ast.Expr) {
	for _, call := range calls {
		signature, ok := underlying(call.Fun).(*types.Signature)
		for i := 0; ok && i < len(call.Args) && signature.Params().Len() > 0; i++ {
			if signature.Params().At(min(i, signature.Params().Len()-1)).Origin() == parameter {
				given = append(given, call.Args[i])
			}
		}
	}
	return given
}

// literalType returns the type of which a literal makes a value, or nil. One that is an
// element of another need not name it: the inner one of []*T{{}} makes a T.
func literalType(literal *ast.CompositeLit) ast.Expr {
	if literal.Type != nil {
		return literal.Type
	}
	outer, isKey := parents[literal], false
	if pair, ok := outer.(*ast.KeyValueExpr); ok {
		outer, isKey = parents[pair], pair.Key == literal
	}
	var element ast.Expr
	switch t := definition(literalType(outer.(*ast.CompositeLit))).(type) {
	case *ast.ArrayType:
		element = t.Elt
	case *ast.MapType:
		if element = t.Value; isKey {
			element = t.Key
		}
	}
	if pointer, ok := definition(element).(*ast.StarExpr); ok {
		return pointer.X
	}
	return element
}

// definition looks through the names of a type.
func definition(t ast.Expr) ast.Expr {
	if instance, ok := t.(*ast.IndexExpr); ok {
		return definition(instance.X)
	}
	if spec, ok := declarations[objectOf(t)].(*ast.TypeSpec); ok {
		return definition(spec.Type)
	}
	return t
}
