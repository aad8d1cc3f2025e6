package patch

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCheck(t *testing.T) {
	assert.NoError(t, Check("go1.26.3", "linux", "amd64"))
	assert.NoError(t, Check("go1.27rc1 X:nodwarf5", "linux", "arm64"))
	assert.ErrorContains(t, Check("go1.28.0", "linux", "amd64"), "this is go1.28.0")
	assert.ErrorContains(t, Check("devel +abc", "linux", "amd64"), "GOTOOLCHAIN")
	assert.ErrorContains(t, Check("go1.26.3", "darwin", "arm64"), "not on darwin/arm64")
	assert.ErrorContains(t, Check("go1.26.3", "linux", "386"), "not on linux/386")
}

func TestEditsGoBySyntax(t *testing.T) {
	const text = "package p\nfunc f() { now() }\nfunc (t *T) f() {\n\t// now()\n\tg(now(), `now()`)\n}\n"
	got, err := apply(text, []edit{{in: "T.f", at: "now()", code: "late($)"}, {in: "T.f f", at: atTop, code: "a()"}, {in: "T.f", at: atEnd, code: "z()"}})
	require.NoError(t, err)
	assert.Equal(t, "package p\nfunc f() {a(); now() }\nfunc (t *T) f() {a();\n\t// now()\n\tg(late(now()), `now()`)\nz()}\n", got)
}

func TestThisRelease(t *testing.T) {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	require.NoError(t, err)
	src := os.DirFS(filepath.Join(strings.TrimSpace(string(root)), "src"))
	files, err := Files(src, "amd64")
	require.NoError(t, err)
	originals := fstest.MapFS{}
	for name, text := range files {
		if old, err := fs.ReadFile(src, name); err == nil {
			originals[name] = &fstest.MapFile{Data: old}
			assert.Equal(t, strings.Count(string(old), "\n"), strings.Count(text, "\n"), "the lines of %s have moved", name)
		}
	}

	proc := originals["runtime/proc.go"]
	proc.Data = []byte(strings.Replace(string(proc.Data), "func park_m(", "func renamed(", 1))
	_, err = Files(originals, "amd64")
	assert.EqualError(t, err, "runtime/proc.go: found no schedule() in park_m")
}
