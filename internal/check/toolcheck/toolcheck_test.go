package toolcheck_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

const (
	module = "github.com/cerrojo-go/cerrojo"
	root   = "../../.."
)

var primitives = []string{
	"atomicx", "spinlock", "mutex", "semaphore", "rwlock", "barrier", "monitor", "mailbox", "deadlock",
	"spinlock/classic", "semaphore/classic", "rwlock/classic", "monitor/classic",
}

// alias is a name under which all the primitives can be imported together.
func alias(p string) string { return strings.ReplaceAll(p, "/", "") }

func TestMain(m *testing.M) { locktest.Main(m) }

// goIn runs the go command, which may not use the network.
func goIn(dir string, env []string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = dir, append(append(os.Environ(), "GOPROXY=off"), env...)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func mustGo(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	out, err := goIn(dir, env, args...)
	require.NoError(t, err, out)
	return out
}

// outside makes a module with one file, which imports the checkout as the README says.
func outside(t *testing.T, source string) (dir string) {
	t.Helper()
	checkout, err := filepath.Abs(root)
	require.NoError(t, err)
	dir = t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(source), 0o600))
	mustGo(t, dir, nil, "mod", "init", "user")
	mustGo(t, dir, nil, "mod", "edit", "-require="+module+"@v0.0.0", "-replace="+module+"="+checkout)
	return dir
}

func TestReplacesSyncAndXSync(t *testing.T) {
	const want = "4950 <nil> false true\n"
	require.Equal(t, want, mustGo(t, "testdata/dropin", nil, "run", "."))

	source, err := os.ReadFile("testdata/dropin/main.go")
	require.NoError(t, err)
	changed := strings.NewReplacer(
		`"golang.org/x/sync/semaphore"`, `"`+module+`/semaphore"; "`+module+`/mutex"`,
		"sync.Mutex", "mutex.Mutex", "sync.Cond", "mutex.Cond", "sync.NewCond", "mutex.NewCond",
	).Replace(string(source))
	require.Equal(t, want, mustGo(t, outside(t, changed), nil, "run", "."))
}

func TestPrimitivesNeedOnlyTheStandardLibrary(t *testing.T) {
	for _, p := range primitives {
		deps := mustGo(t, root, nil, "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", "./"+p)
		require.Contains(t, deps, module+"/"+p)
		for dep := range strings.FieldsSeq(deps) {
			assert.True(t, strings.HasPrefix(dep, module+"/"), "%s imports %s", p, dep)
		}
	}
}

func TestFastPathsInline(t *testing.T) {
	for p, methods := range map[string]string{
		"mutex":    "(*Mutex).Lock (*Mutex).Unlock (*Cond).Signal (*Cond).Broadcast",
		"spinlock": "(*TAS).Lock (*TAS).TryLock (*TAS).Unlock (*CAS).Lock (*CAS).TryLock (*CAS).Unlock",
		"rwlock": "(*PhaseFair).Lock (*PhaseFair).Unlock (*PhaseFair).RLock (*PhaseFair).RUnlock " +
			"(*RWMutex).Lock (*RWMutex).Unlock (*RWMutex).RLock (*RWMutex).RUnlock (*ReaderPriority).RLock (*WriterPriority).RLock",
		"semaphore": "(*Weighted).Acquire (*Weighted).Release",
		"atomicx":   "(*Word).LoadAcquire (*Word).StoreRelease (*Flag).TestAndSet (*Flag).Clear",
	} {
		out := mustGo(t, root, []string{"GOOS=linux", "GOARCH=amd64"}, "build", "-gcflags=-m", "./"+p)
		for m := range strings.FieldsSeq(methods) {
			assert.True(t, strings.Contains(out, "can inline "+m+"\n"), "%s: %s does not inline", p, m)
		}
	}
}

// plainValues are the files whose types are meant to be copied.
var plainValues = []string{"report.go", "stats.go"}

// exportedStructs returns the struct types of a package, instantiated.
func exportedStructs(t *testing.T, p string) (types []string) {
	files, err := filepath.Glob(filepath.Join(root, p, "*.go"))
	require.NoError(t, err)
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		require.NoError(t, err)
		for node := range ast.Preorder(file) {
			spec, ok := node.(*ast.TypeSpec)
			if !ok || !spec.Name.IsExported() || strings.HasSuffix(name, "_test.go") {
				continue
			}
			if _, ok := spec.Type.(*ast.StructType); ok && !slices.Contains(plainValues, filepath.Base(name)) {
				instance := alias(p) + "." + spec.Name.Name
				if n := spec.TypeParams.NumFields(); n > 0 {
					instance += "[" + strings.Repeat("int,", n) + "]"
				}
				types = append(types, instance)
			}
		}
	}
	require.NotEmpty(t, types)
	return types
}

func TestVetReportsEveryCopy(t *testing.T) {
	var imports, funcs strings.Builder
	var types []string
	for _, p := range primitives {
		fmt.Fprintf(&imports, "import %s %q\n", alias(p), module+"/"+p)
		types = append(types, exportedStructs(t, p)...)
	}
	for i, name := range types {
		fmt.Fprintf(&funcs, "func copy%d(%s) {}\n", i, name)
	}
	out, err := goIn(outside(t, "package user\n"+imports.String()+funcs.String()), nil, "vet", ".")
	require.Error(t, err)
	for i, name := range types {
		assert.Contains(t, out, fmt.Sprintf("copy%d passes lock by value", i), name)
	}
}

func TestDetectorNeedsNoChangeToAProgram(t *testing.T) {
	dir := outside(t, `package main
import "`+module+`/mutex"
func main() {
	var a, b mutex.Mutex
	a.Lock(); b.Lock(); b.Unlock(); a.Unlock()
	b.Lock(); a.Lock()
	println("went on")
}`)
	require.Equal(t, "went on\n", mustGo(t, dir, nil, "run", "."))
	require.Regexp(t, `(?s)^deadlock: Order.*first used at main.go:5.*main.go:6.*went on\n$`, mustGo(t, dir, nil, "run", "-tags", "deadlock", "."))
}
