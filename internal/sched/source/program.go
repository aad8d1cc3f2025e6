package source

import (
	"go/ast"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
)

// A Program is the code that one search can run: the functions that it is told of,
// and all that those name. Any other variable is outside the program.
type Program struct {
	// Callers is the stack from which the search was started.
	Callers []Frame

	// Unread is a file whose source was not found, or "".
	Unread string
	// Recovers and LocksThread say that the code calls recover, and runtime.LockOSThread.
	Recovers, LocksThread bool

	reached   map[any]bool // functions, types and variables
	functions []ast.Node
	shared    []ast.Node // the functions that are known to run in its goroutines
	types     []*types.TypeName
	methods   []string // those that are called through an interface
	guessing  bool     // the code that is being read may belong to another program
	sightings []sighting
}

// Function adds the function that starts at a line. goroutine says that it is the body of one.
func (p *Program) Function(file string, line int, goroutine bool) {
	mu.Lock()
	defer mu.Unlock()
	var found []ast.Node
	if f := fileOf(file); f != nil {
		var inner ast.Node
		ast.Inspect(f, func(n ast.Node) bool {
			if n == nil || !spans(n, line) {
				return false
			}
			if isFunction(n) {
				if inner = n; lineOf(n.Pos()) == line {
					found = append(found, n)
				}
			}
			return true
		})
		if found == nil && inner != nil { // one with no prologue starts at its first statement
			found = append(found, inner)
		}
	}
	p.add(file, found, goroutine)
}

// Stack adds the functions on a goroutine's stack, which finds those that came as values.
func (p *Program) Stack(frames []Frame, goroutine bool) {
	mu.Lock()
	defer mu.Unlock()
	for i, f := range frames {
		if !p.reach([2]any{f, goroutine}) {
			continue
		}
		var found []ast.Node
		for _, call := range callsAt(f) {
			if function := functionOf(call); function != nil {
				found = append(found, function)
			}
		}
		if all := slices.Clone(found); i == 0 { // what is around the first, on the same line, is not the program's
			found = slices.DeleteFunc(found, func(outer ast.Node) bool {
				return slices.ContainsFunc(all, func(n ast.Node) bool { return n != outer && holds(outer, n.Pos()) })
			})
		}
		p.add(f.File, found, goroutine)
	}
}

func (p *Program) add(file string, functions []ast.Node, goroutine bool) {
	if len(functions) == 0 && p.Unread == "" {
		p.Unread = filepath.Base(file)
	}
	for _, f := range functions {
		if p.enter(f); goroutine && !slices.Contains(p.shared, f) {
			p.shared = append(p.shared, f)
		}
	}
}

// reach reports whether this is the first time.
func (p *Program) reach(thing any) bool {
	if p.reached == nil {
		p.reached = map[any]bool{}
	}
	first := !p.reached[thing]
	p.reached[thing] = true
	return first
}

func (p *Program) outside(v *types.Var) bool {
	return v != nil && !slices.ContainsFunc(p.functions, func(f ast.Node) bool { return holds(f, v.Pos()) })
}

func (p *Program) enter(function ast.Node) {
	if function == nil || !p.reach(function) {
		return
	}
	p.functions = append(p.functions, function)
	if body := bodyOf(function); body != nil {
		if d, ok := function.(*ast.FuncDecl); ok {
			p.read(d.Type)
		}
		p.read(body)
	}
}

// read looks at a piece of the program, and goes on to what it names.
func (p *Program) read(code ast.Node) {
	ast.Inspect(code, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncType: // a parameter is made elsewhere, but a result may be made here
			if n.Results != nil {
				p.read(n.Results)
			}
			return false
		case *ast.InterfaceType:
			return false
		case *ast.StarExpr: // a pointer type makes nothing
			if importPath, _ := imported(n.X); importPath != "" || is[*types.TypeName](objectOf(n.X)) {
				return false
			}
		case *ast.SelectorExpr:
			if o := objectOf(n); o == nil || is[*types.Func](o) && declarations[o] == nil {
				p.callMethod(n.Sel.Name)
			}
			p.follow(n)
		case *ast.Ident:
			p.name(n)
		}
		p.look(n)
		return true
	})
}

func (p *Program) name(id *ast.Ident) {
	switch o := objectOf(id).(type) {
	case *types.Func:
		p.enter(declarations[o])
	case *types.TypeName:
		if spec, ok := declarations[o].(*ast.TypeSpec); ok && p.reach(o) {
			p.types = append(p.types, o)
			p.read(spec.Type)
			for _, name := range p.methods {
				p.enterMethod(o, name)
			}
		}
	case *types.Var:
		if !o.IsField() {
			p.follow(id)
		}
	case *types.Builtin:
		p.Recovers = p.Recovers || o.Name() == "recover"
	}
}

func (p *Program) callMethod(name string) {
	if p.reach(name) {
		p.methods = append(p.methods, name)
		for _, t := range p.types {
			p.enterMethod(t, name)
		}
	}
}

func (p *Program) enterMethod(t *types.TypeName, name string) {
	if m, _, _ := types.LookupFieldOrMethod(t.Type(), true, t.Pkg(), name); is[*types.Func](m) {
		p.enter(declarations[m.(*types.Func).Origin()])
	}
}

// follow reads the functions that a variable from outside the program may hold, such
// as a constructor from a table. One that takes the Program is left for Stack to
// find, since that tells the rows of a table apart.
func (p *Program) follow(e ast.Expr) {
	t := underlying(e)
	if container, ok := t.(interface{ Elem() types.Type }); ok {
		t = container.Elem().Underlying()
	}
	signature, ok := t.(*types.Signature)
	if root, _ := rootOf(e); ok && p.outside(root) && !strings.Contains(signature.Params().String(), module+"/explore.Program") {
		was := p.guessing
		p.guessing = true
		p.flow(e)
		p.guessing = was
	}
}

// flow reads each function that e may evaluate to, or hold.
func (p *Program) flow(e ast.Expr) {
	switch e := ast.Unparen(e).(type) {
	case *ast.FuncLit:
		p.enter(e)
	case *ast.KeyValueExpr:
		p.flow(e.Value)
	case *ast.CompositeLit:
		for _, element := range e.Elts {
			p.flow(element)
		}
	case *ast.CallExpr:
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
				for _, value := range slices.Concat(values[o], p.arguments(o)) {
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
