package answer

import (
	"fmt"
	"go/ast"
	"go/types"
	"path"
	"reflect"
	"runtime"
	"slices"
)

// A Review is what the source of an answer shows.
type Review struct {
	// Breaches lists the lines that use what the exercise does not allow.
	Breaches []string
	// Plain is a line at which a process may change a plain variable that outlives the call, or "".
	Plain string

	source *source
}

// Holds reports whether a line is part of the answer.
func (r Review) Holds(file string, line int) bool {
	return slices.ContainsFunc(r.source.nodes, func(n ast.Node) bool { return r.source.spans(n, file, line) })
}

// Any answer may use these. Those of the second list can change the memory that they are given.
var (
	harmless = []string{"explore", "atomicx", "cmp", "context", "errors", "fmt", "iter", "math", "math/bits", "runtime", "strconv", "strings"}
	mutating = []string{"container/heap", "container/list", "container/ring", "maps", "slices", "sort"}
)

// Read reviews a function. tools lists what it may use besides: a package such as "monitor", or one
// name such as "mutex.Mutex". without lists the imported functions and methods that it may not.
func Read(function any, tools, without []string) (Review, error) {
	pc := reflect.ValueOf(function).Pointer()
	file, line := runtime.FuncForPC(pc).FileLine(pc)
	s, err := readSource(file, line)
	if err != nil {
		return Review{}, fmt.Errorf("the source of the answer cannot be read, so run it with go run and without -trimpath: %w", err)
	}
	r := Review{source: s}
	for _, d := range s.nodes {
		ast.PreorderStack(d, nil, func(n ast.Node, stack []ast.Node) bool {
			if why := s.breach(n, tools, without); why != "" && !slices.Contains(r.Breaches, s.place(n)+": "+why) {
				r.Breaches = append(r.Breaches, s.place(n)+": "+why)
			}
			if r.Plain == "" && s.changesPlain(n, stack) {
				r.Plain = s.place(n)
			}
			return true
		})
	}
	return r, nil
}

func (s *source) breach(n ast.Node, tools, without []string) string {
	const unseen = " is not seen by the explorer; use a Var, or a primitive that the exercise allows"
	switch n := n.(type) {
	case *ast.GoStmt:
		return "go starts a goroutine, and only the grader may"
	case *ast.ChanType:
		return "a channel" + unseen
	case *ast.Ident:
		if v, ok := s.info.Uses[n].(*types.Var); ok && isGlobal(v) {
			return n.Name + " is a package-level variable, so it would outlive a run; declare it inside your function"
		}
	case *ast.ImportSpec:
		return "an import with a dot hides what the answer uses; import " + n.Path.Value + " by its name"
	case *ast.SelectorExpr:
		switch pkg, name := s.imported(n), n.Sel.Name; {
		case s.info.Uses[n.Sel] != nil: // the student's own field or method
		case slices.Contains(without, name):
			return name + " is not among the tools of this exercise"
		case pkg == "":
			if slices.Contains([]string{"Go", "Maybe", "Forever", "Finally", "Quiesce"}, name) {
				return name + " steers the schedule, and only the grader may"
			}
		case slices.Contains([]string{"sync", "sync/atomic", "time"}, pkg):
			return path.Base(pkg) + "." + name + unseen
		case !slices.ContainsFunc(slices.Concat(harmless, mutating, tools), func(tool string) bool { return tool == pkg || tool == pkg+"."+name }):
			return path.Base(pkg) + "." + name + " is not among the tools of this exercise"
		}
	}
	return ""
}
