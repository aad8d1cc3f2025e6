// Package answer checks the two things about a student's answer that a search of its
// schedules cannot see: what it is built from, and whether its plain variables race.
package answer

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
)

// A source is the declarations that an answer is made of: its function, and all in its
// package that this refers to.
type source struct {
	fset  *token.FileSet
	info  *types.Info
	nodes []ast.Node
}

// noImports leaves other packages unread. Only the names of the student's own are resolved.
type noImports struct{}

func (noImports) Import(string) (*types.Package, error) { return nil, errors.ErrUnsupported }

func readSource(file string, line int) (*source, error) {
	s := &source{fset: token.NewFileSet(), info: &types.Info{
		Uses: map[*ast.Ident]types.Object{}, Defs: map[*ast.Ident]types.Object{}, Types: map[ast.Expr]types.TypeAndValue{},
	}}
	entries, err := os.ReadDir(filepath.Dir(file))
	if err != nil {
		return nil, err
	}
	clause, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.PackageClauseOnly)
	if err != nil {
		return nil, err
	}
	var files []*ast.File
	var decls []ast.Decl
	for _, e := range entries {
		name := e.Name()
		if filepath.Ext(name) != ".go" || strings.ContainsAny(name[:1], "._") || isTest(name) && !isTest(file) {
			continue
		}
		f, err := parser.ParseFile(s.fset, filepath.Join(filepath.Dir(file), name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		if f.Name.Name == clause.Name.Name { // the folder may have an external test package too
			files, decls = append(files, f), append(decls, f.Decls...)
		}
	}
	config := types.Config{Importer: noImports{}, Error: func(error) {}}
	_, _ = config.Check("answer", s.fset, files, s.info) // it has compiled, so the errors are only the missing imports

	function := s.functionAt(decls, file, line)
	if function == nil {
		return nil, fmt.Errorf("%s has no function at line %d", file, line)
	}
	s.follow(function, decls)
	for _, f := range files {
		used := slices.ContainsFunc(s.nodes, func(n ast.Node) bool { return f.Pos() <= n.Pos() && n.Pos() < f.End() })
		for _, spec := range f.Imports {
			if used && spec.Name != nil && spec.Name.Name == "." {
				s.nodes = append(s.nodes, spec)
			}
		}
	}
	return s, nil
}

// functionAt returns the function whose code starts at a line. One with no prologue starts at its first statement.
func (s *source) functionAt(decls []ast.Decl, file string, line int) (found ast.Node) {
	for _, d := range decls {
		for n := range ast.Preorder(d) {
			if signature := signatureOf(n); signature != nil && s.spans(n, file, line) {
				if takesProgram(signature) || s.fset.Position(n.Pos()).Line == line && found == nil {
					return n
				}
				found = n
			}
		}
	}
	return found
}

func (s *source) spans(n ast.Node, file string, line int) bool {
	from, to := s.fset.Position(n.Pos()), s.fset.Position(n.End())
	return from.Filename == filepath.Clean(file) && from.Line <= line && line <= to.Line
}

// signatureOf is nil unless n is a function.
func signatureOf(n ast.Node) *ast.FuncType {
	switch n := n.(type) {
	case *ast.FuncDecl:
		return n.Type
	case *ast.FuncLit:
		return n.Type
	}
	return nil
}

func isTest(name string) bool { return strings.HasSuffix(name, "_test.go") }

// follow adds a declaration and those that it names. A type brings its methods.
func (s *source) follow(d ast.Node, decls []ast.Decl) {
	if slices.Contains(s.nodes, d) {
		return
	}
	s.nodes = append(s.nodes, d)
	for n := range ast.Preorder(d) {
		id, _ := n.(*ast.Ident)
		object := s.info.Uses[id]
		if !isGlobal(object) {
			continue
		}
		for _, other := range decls {
			if within(object, other) || s.isMethod(other, object) {
				s.follow(other, decls)
			}
		}
	}
}

func (s *source) isMethod(d ast.Decl, of types.Object) bool {
	if f, ok := d.(*ast.FuncDecl); ok && f.Recv != nil {
		for n := range ast.Preorder(f.Recv) {
			if id, ok := n.(*ast.Ident); ok && s.info.Uses[id] == of {
				return true
			}
		}
	}
	return false
}

func isGlobal(o types.Object) bool {
	return o != nil && o.Pkg() != nil && o.Parent() == o.Pkg().Scope()
}

func within(o types.Object, n ast.Node) bool {
	return o != nil && n.Pos() <= o.Pos() && o.Pos() < n.End()
}

func (s *source) place(n ast.Node) string {
	at := s.fset.Position(n.Pos())
	return fmt.Sprintf("%s:%d", filepath.Base(at.Filename), at.Line)
}

// imported returns the package that e selects from, without this module's prefix, or "".
func (s *source) imported(e *ast.SelectorExpr) string {
	id, _ := e.X.(*ast.Ident)
	if name, ok := s.info.Uses[id].(*types.PkgName); ok {
		return strings.TrimPrefix(name.Imported().Path(), module)
	}
	return ""
}

var module = strings.TrimSuffix(reflect.TypeFor[source]().PkgPath(), "explore/exercise/internal/answer")
