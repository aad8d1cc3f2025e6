// Package patch makes the copies of standard library files that interleave builds tests with.
// It edits a few, and adds the packages beside it to the runtime, sync and testing.
package patch

import (
	"embed"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/version"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// Check returns an error unless the patch is known to work with this release and system.
func Check(release, goos, goarch string) error {
	if goos != "linux" || goarch != "amd64" && goarch != "arm64" {
		return fmt.Errorf("it runs on linux/amd64 and linux/arm64, not on %s/%s", goos, goarch)
	}
	number, _, _ := strings.Cut(release, " ") // experiments follow
	if !slices.Contains(releases, version.Lang(number)) {
		return fmt.Errorf("it knows the runtimes of %s, and this is %s: update interleave, or choose one of those with GOTOOLCHAIN",
			strings.Join(releases, " and "), release)
	}
	return nil
}

// Files returns the changed and the new files for src, which is GOROOT/src.
func Files(src fs.FS, goarch string) (map[string]string, error) {
	t := tree{src, map[string]string{}}
	byFile := map[string][]edit{}
	for _, e := range edits {
		byFile[e.file] = append(byFile[e.file], e)
	}
	for file, edits := range byFile {
		if err := t.change(file, func(text string) (string, error) { return apply(text, edits) }); err != nil {
			return nil, err
		}
	}
	if err := t.wrapAtomics(goarch); err != nil {
		return nil, err
	}
	for _, pair := range [][2]string{{"scheduler", "runtime"}, {"driver", "testing"}, {"point", "sync"}, {"point", "sync/atomic"}} {
		if err := t.inject(pair[0], pair[1]); err != nil {
			return nil, err
		}
	}
	return t.changed, nil
}

type tree struct {
	src     fs.FS
	changed map[string]string
}

func (t tree) change(file string, change func(string) (string, error)) error {
	text, err := fs.ReadFile(t.src, file)
	if err != nil {
		return err
	}
	t.changed[file], err = change(string(text))
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return nil
}

//go:embed scheduler/*.go driver/*.go point/*.go
var injected embed.FS

const schedulerImport = `runtime "github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"`

func (t tree) inject(from, into string) error {
	entries, err := injected.ReadDir(from)
	if err != nil {
		return err
	}
	move := strings.NewReplacer("\npackage "+from+"\n", "\npackage "+path.Base(into)+"\n", schedulerImport, `"runtime"`)
	for _, entry := range entries {
		name := entry.Name()
		if name == "host.go" || strings.HasSuffix(name, "_test.go") {
			continue
		}
		text, err := injected.ReadFile(path.Join(from, name))
		if err != nil {
			return err
		}
		t.changed[path.Join(into, "interleave_"+name)] = move.Replace("\n" + string(text))[1:]
	}
	return nil
}

// An edit adds no line, so stack traces keep their numbers.
type edit struct {
	file string
	in   string // names of functions, methods or struct types, with spaces between
	at   string // one of the places below, or an expression or statement, which is replaced wherever it stands
	code string // where $ stands for what is replaced
}

const (
	atTop = "<top>"
	atEnd = "<end>"
	after = "<after>"
)

type splice struct {
	from, to int
	code     string
}

func apply(text string, edits []edit) (string, error) {
	source, err := parse(text)
	if err != nil {
		return "", err
	}
	var splices []splice
	for _, e := range edits {
		for name := range strings.FieldsSeq(e.in) {
			found := source.places(name, e)
			if len(found) == 0 {
				return "", fmt.Errorf("found no %s in %s", e.at, name)
			}
			splices = append(splices, found...)
		}
	}
	slices.SortStableFunc(splices, func(a, b splice) int { return b.from - a.from })
	for _, s := range splices {
		text = text[:s.from] + s.code + text[s.to:]
	}
	return text, nil
}

type source struct {
	text string
	file *ast.File
}

func parse(text string) (source, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	return source{text, file}, err
}

func (s source) offset(pos token.Pos) int { return int(pos - s.file.FileStart) }

func (s source) of(n ast.Node) string { return s.text[s.offset(n.Pos()):s.offset(n.End())] }

func (s source) places(name string, e edit) (found []splice) {
	body := s.braces(name)
	if body == nil {
		return nil
	}
	start, end := s.offset(body.Pos())+1, s.offset(body.End())-1
	switch e.at {
	case atTop:
		return []splice{{start, start, e.code + ";"}}
	case atEnd:
		return []splice{{end, end, e.code}}
	case after:
		return []splice{{end + 1, end + 1, ";" + e.code}}
	}
	ast.Inspect(body, func(n ast.Node) bool {
		if n == nil || s.of(n) != e.at {
			return true
		}
		found = append(found, splice{s.offset(n.Pos()), s.offset(n.End()), strings.ReplaceAll(e.code, "$", e.at)})
		return false
	})
	return found
}

// braces returns the body of a function or of "Type.Method", or the fields of a struct type.
func (s source) braces(name string) ast.Node {
	for _, decl := range s.file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			full := decl.Name.Name
			if decl.Recv != nil {
				full = strings.TrimPrefix(s.of(decl.Recv.List[0].Type), "*") + "." + full
			}
			if full == name && decl.Body != nil {
				return decl.Body
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				if spec, ok := spec.(*ast.TypeSpec); ok && spec.Name.Name == name {
					if fields, ok := spec.Type.(*ast.StructType); ok {
						return fields.Fields
					}
				}
			}
		}
	}
	return nil
}
