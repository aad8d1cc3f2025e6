package source

import (
	"go/ast"
	"go/token"
	"os"
	"strings"
)

// Function returns the lines of the function that a frame is in, and the number of the
// first. It returns none if the source cannot be read.
func Function(f Frame) (first int, lines []string) {
	mu.Lock()
	defer mu.Unlock()
	file := fileOf(f.File)
	if file == nil {
		return 0, nil
	}
	line := func(p token.Pos) int { return fset.Position(p).Line }

	// One line can have parts of several functions. The frame's call tells them apart.
	var named, other, closing ast.Node
	var open []ast.Node // for each node that is being visited, the function that it is in
	ast.Inspect(file, func(n ast.Node) bool {
		if n == nil {
			open = open[:len(open)-1]
			return true
		}
		if line(n.Pos()) > f.Line || line(n.End()) < f.Line {
			return false
		}
		var function ast.Node
		if len(open) > 0 {
			function = open[len(open)-1]
		}
		switch n := n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			function, closing = n, n
		case *ast.CallExpr:
			if s, ok := n.Fun.(*ast.SelectorExpr); ok && s.Sel.Name == f.Callee && line(n.Lparen) == f.Line {
				named = function
			} else if line(n.Lparen) == f.Line {
				other = function
			}
		}
		open = append(open, function)
		return true
	})
	text, _ := os.ReadFile(locateFile(f.File))
	all := strings.Split(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n")
	for _, function := range []ast.Node{named, other, closing} {
		if function != nil && line(function.End()) <= len(all) {
			return line(function.Pos()), all[line(function.Pos())-1 : line(function.End())]
		}
	}
	return 0, nil
}
