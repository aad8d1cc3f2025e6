package patch

import (
	"errors"
	"fmt"
	"go/ast"
	"regexp"
	"strings"
)

// wrapAtomics puts a point before each function of sync/atomic. They are in assembly, so each X is
// renamed rawX, and a new X calls that. The compiler would turn a call of X in the standard library
// into an instruction, so the methods of atomic.Int32 and its like call a copy, ilX.
func (t tree) wrapAtomics(goarch string) error {
	var names []string
	var wrappers strings.Builder
	wrappers.WriteString("package atomic\n\nimport \"unsafe\"\n")
	declarations := []string{"sync/atomic/doc.go", "sync/atomic/doc_64.go"}
	for _, file := range declarations {
		err := t.change(file, func(text string) (string, error) {
			source, err := parse(text)
			if err != nil {
				return "", err
			}
			for _, decl := range source.file.Decls {
				if f, ok := decl.(*ast.FuncDecl); ok {
					names = append(names, f.Name.Name)
					wrappers.WriteString(source.wrap(f, "") + source.wrap(f, "il"))
				}
			}
			return text, nil
		})
		if err != nil {
			return err
		}
	}
	t.changed["sync/atomic/interleave_wrappers.go"] = wrappers.String()

	for _, r := range []struct {
		before, prefix string
		files          []string
	}{
		{`(?m)^func |^//go:linkname\w* `, "raw", declarations},
		{`TEXT ·`, "raw", []string{"sync/atomic/asm.s"}},
		{`sync[/∕]atomic[.·]`, "raw", []string{"runtime/atomic_pointer.go", "runtime/race.go", "runtime/race_" + goarch + ".s"}},
		{`[\s(!]`, "il", []string{"sync/atomic/type.go", "sync/atomic/value.go"}},
	} {
		use := regexp.MustCompile("(" + r.before + ")(" + strings.Join(names, "|") + `)\b`)
		for _, file := range r.files {
			err := t.change(file, func(text string) (string, error) {
				if !use.MatchString(text) {
					return "", errors.New("found no function of sync/atomic")
				}
				return use.ReplaceAllString(text, "${1}"+r.prefix+"${2}"), nil
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (s source) wrap(f *ast.FuncDecl, prefix string) string {
	name, point, result := f.Name.Name, "ilBefore", ""
	if strings.HasPrefix(name, "Load") {
		point = "ilBeforeLoad"
	}
	if f.Type.Results != nil {
		result = "return "
	}
	var arguments []string
	for _, field := range f.Type.Params.List {
		for _, argument := range field.Names {
			arguments = append(arguments, argument.Name)
		}
	}
	signature := s.text[s.offset(f.Name.End()):s.offset(f.Type.End())]
	return fmt.Sprintf("\nfunc %s%s%s { %s(addr); %sraw%s(%s) }\n", prefix, name, signature, point, result, name, strings.Join(arguments, ", "))
}
