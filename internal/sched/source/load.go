package source

import (
	"cmp"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
)

// All searches share what has been read. Every exported function holds mu.
var (
	mu       sync.Mutex
	fset     = token.NewFileSet()
	files    = map[string]*ast.File{} // by the name in a stack frame; nil if unreadable
	packages = map[packageKey]*unit{}
	info     = &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{},
		Defs:  map[*ast.Ident]types.Object{},
		Uses:  map[*ast.Ident]types.Object{},
	}
	library = map[*types.Package]bool{}
)

type packageKey struct {
	dir, name string // no name for the package that an import of dir gives
	bodies    bool
}

// A unit is a type-checked package.
type unit struct {
	types *types.Package // nil while it is being checked
	files map[string]*ast.File
}

// stubs has the parts of the standard library whose types matter.
var stubs = map[string]string{
	"sync":    "package sync; type Locker interface { Lock(); Unlock() }",
	"maps":    "package maps; func Clone[M ~map[K]V, K comparable, V any](m M) M { return m }; func Collect(any) map[any]any",
	"context": "package context; type Context interface { Err() error; Done() <-chan struct{}; Value(any) any }",
}

// fileOf returns the checked syntax of the file that a stack frame names, or nil.
func fileOf(name string) *ast.File {
	f, known := files[name]
	if !known {
		f = readFile(locateFile(name))
		files[name] = f
	}
	return f
}

func readFile(name string) *ast.File {
	clause, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.PackageClauseOnly)
	if err != nil || directoryOf(module+"/explore", "") == "" {
		return nil
	}
	key := packageKey{filepath.Dir(name), clause.Name.Name, true}
	if f := load(key, "").files[name]; f != nil {
		return f
	}
	return check(key, "", []string{name}).files[name] // its build constraints leave it out, as with go run FILE
}

func load(key packageKey, importPath string) *unit {
	if key.name == "" {
		for _, name := range sourcesIn(key.dir, false) {
			if clause, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.PackageClauseOnly); err == nil {
				key.name = clause.Name.Name
				break
			}
		}
	}
	if packages[key] == nil {
		packages[key] = new(unit)
		packages[key] = check(key, importPath, sourcesIn(key.dir, key.bodies))
	}
	return packages[key]
}

var buildContext = sync.OnceValue(func() build.Context {
	c := build.Default
	c.BuildTags = []string{"explore"}
	if built, ok := debug.ReadBuildInfo(); ok {
		for _, s := range built.Settings {
			if s.Key == "-tags" {
				c.BuildTags = append(c.BuildTags, strings.Split(s.Value, ",")...)
			} else if s.Key == "-race" && s.Value == "true" {
				c.BuildTags = append(c.BuildTags, "race")
			}
		}
	}
	return c
})

func sourcesIn(dir string, tests bool) (names []string) {
	entries, _ := os.ReadDir(dir) // what cannot be listed counts as unread
	c := buildContext()
	for _, e := range entries {
		if name := e.Name(); strings.HasSuffix(name, ".go") && (tests || !strings.HasSuffix(name, "_test.go")) {
			if ok, _ := c.MatchFile(dir, name); ok {
				names = append(names, filepath.Join(dir, name))
			}
		}
	}
	return names
}

func check(key packageKey, importPath string, names []string) *unit {
	u := &unit{files: map[string]*ast.File{}}
	var syntax []*ast.File
	for _, name := range names {
		if f, err := parser.ParseFile(fset, name, nil, parser.SkipObjectResolution); err == nil && f.Name.Name == key.name {
			u.files[name], syntax = f, append(syntax, f)
		}
	}
	// Names from the packages that are not read give errors, and the checker goes on.
	config := types.Config{Importer: importer(key.dir), IgnoreFuncBodies: !key.bodies, FakeImportC: true, Error: func(error) {}}
	if !key.bodies {
		u.types, _ = config.Check(importPath, fset, syntax, nil)
		library[u.types] = true
		return u
	}
	u.types, _ = config.Check(cmp.Or(importPath, key.dir), fset, syntax, info)
	for _, f := range syntax {
		index(f)
	}
	return u
}

// An importer serves the package in a directory.
type importer string

var unread = map[string]*types.Package{}

func (from importer) Import(importPath string) (*types.Package, error) {
	rest, ours := strings.CutPrefix(importPath, module+"/")
	ours = ours && !strings.HasPrefix(rest, "examples/")
	if !ours || !slices.Contains(strings.Split(rest, "/"), "internal") {
		if dir := directoryOf(importPath, string(from)); dir != "" {
			if p := load(packageKey{dir: dir, bodies: !ours}, importPath).types; p != nil && p.Name() != "" {
				return p, nil
			}
		}
	}
	if unread[importPath] == nil {
		unread[importPath] = stub(importPath)
	}
	return unread[importPath], nil
}

func stub(importPath string) *types.Package {
	if f, err := parser.ParseFile(fset, "", stubs[importPath], 0); err == nil {
		if p, err := new(types.Config).Check(importPath, fset, []*ast.File{f}, nil); err == nil {
			return p
		}
	}
	name := path.Base(importPath)
	if len(name) > 1 && name[0] == 'v' && strings.Trim(name[1:], "0123456789") == "" {
		name = path.Base(path.Dir(importPath))
	}
	p := types.NewPackage(importPath, name)
	p.MarkComplete()
	return p
}
