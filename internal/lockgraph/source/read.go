//go:build deadlock

package source

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path"
	"strings"
	"sync"
)

// A pkg is what is kept of a package's source.
type pkg struct {
	key   string
	calls map[fileLine][]call
}

type fileLine struct {
	file string
	line int
}

var packages = struct {
	sync.Mutex
	byFile map[string]*pkg
}{byFile: map[string]*pkg{}}

// packageOf returns nil if the file cannot be read, as under -trimpath or on another machine.
func packageOf(file string) *pkg {
	packages.Lock()
	defer packages.Unlock()
	if p, known := packages.byFile[file]; known {
		return p
	}
	packages.byFile[file] = nil
	positions := token.NewFileSet()
	if files := parsePackage(positions, file); files != nil {
		p := &pkg{key: file + " ", calls: readCalls(positions, files)}
		for _, f := range files {
			packages.byFile[positions.File(f.Pos()).Name()] = p
		}
	}
	return packages.byFile[file]
}

// parsePackage returns file, and then its neighbours of the same package, whatever their build tags.
func parsePackage(positions *token.FileSet, file string) []*ast.File {
	first, err := parser.ParseFile(positions, file, nil, parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	files := []*ast.File{first}
	entries, _ := os.ReadDir(path.Dir(file)) // one file is better than none
	for _, entry := range entries {
		name := path.Join(path.Dir(file), entry.Name())
		if name == file || !strings.HasSuffix(name, ".go") {
			continue
		}
		if f, err := parser.ParseFile(positions, name, nil, parser.SkipObjectResolution); err == nil && f.Name.Name == first.Name.Name {
			files = append(files, f)
		}
	}
	return files
}

// A reader knows the names of one package. It reads no imports, so their types are invalid.
type reader struct {
	types.Info
	// assigned has all that is stored in a variable or field, or in its elements. nil is a value that cannot be seen.
	assigned   map[*types.Var][]ast.Expr
	parameters map[*types.Var]parameterOf
	owners     map[*types.Var]bool // the answers of owns
}

type parameterOf struct {
	function ast.Node
	index    int // among a call's operands
}

func readCalls(positions *token.FileSet, files []*ast.File) map[fileLine][]call {
	r := &reader{
		Info:     types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}},
		assigned: map[*types.Var][]ast.Expr{}, parameters: map[*types.Var]parameterOf{}, owners: map[*types.Var]bool{},
	}
	config := types.Config{Error: func(error) {}} // each import is one, and the check goes on
	_, _ = config.Check("", positions, files, &r.Info)
	for _, f := range files {
		for node := range ast.Preorder(f) {
			r.noteValues(node)
		}
	}
	calls := map[fileLine][]call{}
	for _, f := range files {
		ast.PreorderStack(f, nil, func(node ast.Node, outer []ast.Node) bool {
			if c, ok := node.(*ast.CallExpr); ok {
				at := positions.Position(c.Lparen) // which is the line that a stack gives
				calls[fileLine{at.Filename, at.Line}] = append(calls[fileLine{at.Filename, at.Line}], r.within(outer).call(c))
			}
			return true
		})
	}
	return calls
}

// noteValues records what node stores in variables and fields.
func (r *reader) noteValues(node ast.Node) {
	switch n := node.(type) {
	case *ast.FuncDecl:
		r.noteParameters(n, n.Recv, 0)
		r.noteParameters(n, n.Type.Params, 1)
	case *ast.FuncLit:
		r.noteParameters(n, n.Type.Params, 1)
	case *ast.AssignStmt:
		for i, target := range n.Lhs {
			r.assign(r.variable(target), n.Rhs[min(i, len(n.Rhs)-1)])
		}
	case *ast.ValueSpec:
		for i, name := range n.Names {
			if len(n.Values) > 0 {
				r.assign(r.variable(name), n.Values[min(i, len(n.Values)-1)])
			}
		}
	case *ast.RangeStmt:
		r.assign(r.variable(n.Key), &ast.IndexExpr{X: n.X})
		r.assign(r.variable(n.Value), &ast.IndexExpr{X: n.X})
	case *ast.CompositeLit:
		_, fields := structOf(r.TypeOf(n))
		for i, element := range n.Elts {
			if pair, ok := element.(*ast.KeyValueExpr); ok && fields != nil {
				r.assign(r.variable(pair.Key), pair.Value)
			} else if fields != nil && i < fields.NumFields() {
				r.assign(fields.Field(i).Origin(), element)
			}
		}
	case *ast.Field:
		for _, name := range n.Names {
			if name.IsExported() && reference.MatchString(types.ExprString(n.Type)) {
				r.assign(r.variable(name), nil) // another package may set it
			}
		}
	}
}

func (r *reader) noteParameters(function ast.Node, list *ast.FieldList, index int) {
	if list == nil {
		return
	}
	for _, field := range list.List {
		for i, name := range field.Names {
			r.parameters[r.variable(name)] = parameterOf{function, index + i}
		}
		index += max(1, len(field.Names))
	}
}

func (r *reader) assign(v *types.Var, value ast.Expr) {
	if v != nil {
		r.assigned[v] = append(r.assigned[v], value)
	}
}

// variable returns the variable or field that e is, or is an element of, or nil.
func (r *reader) variable(e ast.Expr) *types.Var {
	switch e := e.(type) {
	case *ast.IndexExpr:
		return r.variable(e.X)
	case *ast.SelectorExpr:
		return r.variable(e.Sel)
	case *ast.Ident:
		if v, ok := r.ObjectOf(e).(*types.Var); ok {
			return v.Origin()
		}
	}
	return nil
}

// structOf looks through a pointer. The name is nil if the struct has none, and both if t is no struct.
func structOf(t types.Type) (*types.Named, *types.Struct) {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	if t == nil {
		return nil, nil
	}
	fields, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil, nil
	}
	named, _ := types.Unalias(t).(*types.Named)
	return named, fields
}
