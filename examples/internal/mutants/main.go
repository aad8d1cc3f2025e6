// Command mutants shows that the lessons can fail. It breaks one solution at a time, and
// requires the lesson to come to another result. Run it from the root of the module. An
// argument keeps only the mutants of the variants whose "topic/variant" contains it.
package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A mutant changes one file, and names the "topic/variant" that must notice.
type mutant struct {
	variant, file string
	old, new      string   // the one place where old stands gets new
	emptied       []string // or these functions lose their bodies
}

func swap(variant, file, old, new string) mutant { return mutant{variant, file, old, new, nil} }

// empty takes the names of functions, of methods, or of variables that are given a function.
func empty(variant, file string, names ...string) mutant {
	return mutant{variant: variant, file: file, emptied: names}
}

func (m mutant) String() string {
	if m.emptied != nil {
		return fmt.Sprintf("%s: empties %s", m.variant, strings.Join(m.emptied, ", "))
	}
	return fmt.Sprintf("%s: %.40q becomes %.30q", m.variant, m.old, m.new)
}

func main() {
	if err := run(strings.Join(os.Args[1:], " ")); err != nil {
		log.Fatal(err)
	}
}

func run(filter string) (err error) {
	dir, err := os.MkdirTemp("", "mutants")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	tried, caught := 0, 0
	for _, m := range mutants {
		if !strings.Contains(m.variant, filter) {
			continue
		}
		verdict, err := m.try(dir)
		if err != nil {
			return fmt.Errorf("%v: %w", m, err)
		}
		if tried++; verdict != "" {
			caught++
		}
		fmt.Printf("%-100s %s\n", m, cmp.Or(verdict, "SURVIVED"))
	}
	fmt.Printf("%d of %d caught\n", caught, tried)
	if tried == 0 || caught < tried {
		return errors.New("a lesson missed a fault, or none was tried")
	}
	return nil
}

// path is where the file is, from the folder examples. A bare name is in the topic's own.
func (m mutant) path() string {
	if strings.Contains(m.file, "/") {
		return m.file
	}
	return path.Join(path.Dir(m.variant), m.file)
}

func (m mutant) apply(source string) (string, error) {
	if m.emptied != nil {
		return m.emptyIn(source)
	}
	if n := strings.Count(source, m.old); n != 1 {
		return "", fmt.Errorf("%s has the text to replace %d times, not once", m.file, n)
	}
	return strings.Replace(source, m.old, m.new, 1), nil
}

// emptyIn puts each body under "if false", which keeps its variables and imports in use.
func (m mutant) emptyIn(source string) (string, error) {
	f, err := parser.ParseFile(token.NewFileSet(), m.file, source, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	var bodies []*ast.BlockStmt
	missing := slices.Clone(m.emptied)
	for n := range ast.Preorder(f) {
		var name string
		var body *ast.BlockStmt
		switch n := n.(type) {
		case *ast.FuncDecl:
			name, body = n.Name.Name, n.Body
		case *ast.AssignStmt:
			if literal, ok := n.Rhs[0].(*ast.FuncLit); ok {
				name, body = types.ExprString(n.Lhs[0]), literal.Body
			}
		}
		if slices.Contains(m.emptied, name) {
			bodies, missing = append(bodies, body), slices.DeleteFunc(missing, func(s string) bool { return s == name })
		}
	}
	if len(missing) > 0 {
		return "", fmt.Errorf("%s has no function %s", m.file, missing[0])
	}
	for _, b := range slices.Backward(bodies) {
		from, to := b.Pos()-f.FileStart, b.End()-f.FileStart
		source = source[:from] + "{ if false " + source[from:to] + "}" + source[to:]
	}
	return source, nil
}

// otherResult matches only a result that differs. A build error or a timeout does not count.
var otherResult = regexp.MustCompile(`(?s)actual  : "(.*?)"\n.*wrong result of`)

// try leaves the source as it is: the compiler is given the mutant as an overlay.
func (m mutant) try(dir string) (verdict string, err error) {
	name := filepath.Join("examples", m.path())
	source, err := os.ReadFile(name)
	if err != nil {
		return "", err
	}
	faulty, err := m.apply(string(source))
	if err != nil {
		return "", err
	}
	file, overlay := filepath.Join(dir, "mutant.go"), filepath.Join(dir, "overlay.json")
	replace, err := json.Marshal(map[string]map[string]string{"Replace": {name: file}})
	if err = errors.Join(err, os.WriteFile(file, []byte(faulty), 0o600), os.WriteFile(overlay, replace, 0o600)); err != nil {
		return "", err
	}
	topic, variant := path.Split(m.variant)
	out, err := exec.Command("go", "test", "-overlay", overlay, "-vet=off", "-tags", "explore,deadlock", "-timeout", "3m",
		"-run", "^TestResults$/^"+variant+"$", "./examples/"+topic).CombinedOutput()
	if found := otherResult.FindSubmatch(out); found != nil {
		return fmt.Sprintf("%.40s", found[1]), nil
	}
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return "", nil
}
