package source

import (
	"go/ast"
	"go/types"
	"path/filepath"
	"slices"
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

	reached    map[any]bool // functions, types and variables
	functions  []ast.Node
	shared     []ast.Node // the functions that are known to run in its goroutines
	receivers  []receiver
	methods    []string // those that are called through an interface
	guessing   bool     // the code that is being read may belong to another program
	sightings  []sighting
	chance     string
	invariants []*ast.CallExpr // the calls of SetInvariant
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
		case *ast.TypeAssertExpr:
			p.takesFromPool(n)
		case *ast.CallExpr:
			if f := libraryCall(n); f != nil && f.Name() == "SetInvariant" && len(n.Args) > 0 {
				p.invariants = append(p.invariants, n)
			}
		case *ast.CompositeLit:
			if made := literalType(n); n.Type == nil && made != nil {
				p.read(made)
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
		p.lookForChance(n)
		return true
	})
}

// takesFromPool notes that pool.Get().(*T) makes a T, as new does. Package sync is not read, so
// the type checker has skipped T, and it is looked up by name.
func (p *Program) takesFromPool(assertion *ast.TypeAssertExpr) {
	call, ok := assertion.X.(*ast.CallExpr)
	if !ok || len(call.Args) > 0 {
		return
	}
	method, ok := call.Fun.(*ast.SelectorExpr)
	if !ok || method.Sel.Name != "Get" {
		return
	}
	t := assertion.Type
	if pointer, ok := t.(*ast.StarExpr); ok {
		t = pointer.X
	}
	pool, _ := rootOf(method.X)
	name, ok := t.(*ast.Ident)
	if !ok || pool == nil || pool.Pkg() == nil {
		return
	}
	if scope := pool.Pkg().Scope().Innermost(name.Pos()); scope != nil {
		if _, o := scope.LookupParent(name.Name, name.Pos()); is[*types.TypeName](o) {
			p.makes(o.(*types.TypeName))
		}
	}
}

func (p *Program) name(id *ast.Ident) {
	switch o := objectOf(id).(type) {
	case *types.Func:
		p.enter(declarations[o])
	case *types.TypeName:
		if parameter, ok := o.Type().(*types.TypeParam); ok && p.reach(parameter) {
			p.typeArguments(parameter)
		}
		p.makes(o)
	case *types.Var:
		if embedded, ok := info.Uses[id].(*types.TypeName); ok { // the one name is a field and its type
			p.makes(embedded)
		}
		if !o.IsField() {
			p.follow(id)
		}
		if t, ok := types.Unalias(o.Type()).(*types.Named); ok && !o.IsField() && info.Defs[id] != nil { // perhaps a copy
			p.makes(t.Obj())
		}
	case *types.Builtin:
		p.Recovers = p.Recovers || o.Name() == "recover"
	}
}

// makes notes that the program may make a value of type t.
func (p *Program) makes(t *types.TypeName) {
	if spec, ok := declarations[t].(*ast.TypeSpec); ok && p.reach(t) {
		p.read(spec.Type)
		p.meets(t)
	}
}

// meets notes that a call through an interface may be of a method of t.
func (p *Program) meets(t *types.TypeName) {
	if met := (receiver{t, p.guessing}); !slices.Contains(p.receivers, met) {
		p.receivers = append(p.receivers, met)
		for _, name := range p.methods {
			p.enterMethod(met, name)
		}
	}
}

type receiver struct {
	*types.TypeName
	guessed bool // Program.guessing, when it was met
}

func (p *Program) callMethod(name string) {
	if p.reach(name) {
		p.methods = append(p.methods, name)
		for _, t := range p.receivers {
			p.enterMethod(t, name)
		}
	}
}

func (p *Program) enterMethod(t receiver, name string) {
	was := p.guessing
	p.guessing = was || t.guessed
	defer func() { p.guessing = was }()
	if m, _, _ := types.LookupFieldOrMethod(t.Type(), true, t.Pkg(), name); is[*types.Func](m) {
		p.enter(declarations[m.(*types.Func).Origin()])
	}
}
