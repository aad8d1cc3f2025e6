//go:build deadlock

package source

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const declarations = `package p

import "other"

type server struct {
	cache  other.Mutex
	made   *other.Mutex
	lent   *other.Mutex
	Shared *other.Mutex
	shards []other.Mutex
	row    *row
}
type row struct {
	other.Mutex
	value int
}
type spinLock struct{ inner other.Mutex; spins int }
type borrower struct {
	*other.Mutex
	name string
}
type logged struct {
	*other.Logger
	*other.RWMutex
}

var global other.Mutex

func newServer(l *other.Mutex, r *row) *server { return &server{made: new(other.Mutex), lent: l, row: r} }
`

func TestOperands(t *testing.T) {
	const unknown, byLine = "no class", ""
	for body, want := range map[string]string{
		"s.cache.Lock()":                                       "server.cache",
		"(&s.cache).RLocker().Lock()":                          "server.cache",
		"l := &s.cache; l.Lock()":                              "server.cache",
		"newServer(nil, nil).cache.Lock()":                     "server.cache",
		"other.Run(func() { s.cache.Lock() })":                 "server.cache",
		"s.made.Lock()":                                        "server.made",
		"s.row.Lock()":                                         "row",
		"global.Lock()":                                        "global",
		"var local other.Mutex; local.Lock()":                  "local",
		"s.shards[i].Lock()":                                   byLine,
		"s.lockOf(i).Lock()":                                   byLine,
		"other.Registry.Mu.Lock()":                             byLine,
		"s.cache.Lock(); global.Lock()":                        byLine,
		"s.cache.Lock(); given.Lock()":                         unknown,
		"given.Lock()":                                         unknown,
		"spin.inner.Lock()":                                    unknown,
		"s.lent.Lock()":                                        unknown,
		"s.Shared.Lock()":                                      unknown,
		"other.Cond.L.Lock()":                                  unknown,
		"other.First(given, &global).Lock()":                   unknown,
		"l := &global; l = &s.cache; l.Lock()":                 unknown,
		"for _, l := range all { l.Lock() }":                   unknown,
		"[]*other.Mutex{&global, &s.cache}[i].Lock()":          unknown,
		"var a, b *other.Mutex; a, b = b, a; a.Lock()":         unknown,
		"(*other.Mutex).Lock(&s.cache)":                        "server.cache",
		"(*other.Mutex).Lock(given)":                           unknown,
		"other.Locker.Lock(given)":                             unknown,
		"b := borrower{Mutex: given}; b.Lock()":                unknown,
		"l := logged{given.Log, new(other.RWMutex)}; l.Lock()": "logged",
		"s.cache.Unlock()":                                     unknown, // the file has changed since the build
	} {
		dir := filepath.ToSlash(t.TempDir())
		for name, text := range map[string]string{
			"types.go":  declarations,
			"broken.go": "package p; func (",
			"f.go":      "package p; import \"other\"\nfunc (s *server) f(i int, spin *spinLock, given *other.Mutex, all ...*other.Mutex) {\n" + body + "\n}",
		} {
			require.NoError(t, os.WriteFile(dir+"/"+name, []byte(text), 0o600))
		}
		got := Find("mutex.(*Mutex).Lock", []runtime.Frame{{Function: "p.(*server).f", File: dir + "/f.go", Line: 3}})
		if got.Key == "" {
			got.Name = unknown
		}
		assert.Equal(t, want, got.Name, body)
	}
}

func TestVariablesOfAGeneralPurposeTypeAreNotOneClass(t *testing.T) {
	file := filepath.ToSlash(t.TempDir()) + "/f.go"
	require.NoError(t, os.WriteFile(file, []byte(`package p; import "other"; type box[T any] struct{ mu other.Mutex; value T }
		func (b *box[T]) with(f func()) { b.mu.Lock() }
		func f() { var hits box[int]; hits.with(nil) }`), 0o600))
	frames := []runtime.Frame{{Function: "p.(*box[...]).with", File: file, Line: 2}, {Function: "p.f", File: file, Line: 3}}
	assert.Equal(t, "hits", Find("mutex.(*Mutex).Lock", frames).Name)
}

func TestWithoutSourceOnlyMethodsHaveAClass(t *testing.T) {
	find := func(functions ...string) Origin {
		var frames []runtime.Frame
		for i, f := range functions {
			frames = append(frames, runtime.Frame{Function: f, File: "example.com/p/gone.go", Line: i})
		}
		return Find("mutex.(*Mutex).Lock", frames)
	}
	assert.NotEmpty(t, find("p.(*server).get", "p.TestA").Key)
	assert.Equal(t, find("p.(*server).get", "p.TestA"), find("p.(*server).get", "p.TestB"))
	assert.Equal(t, 1, find("p.(*Mutex).Lock", "p.(*server).get").Frame)
	assert.Empty(t, find("p.with", "p.(*server).get").Key)
	assert.Empty(t, find("p.(*Guarded[...]).Do", "p.(*server).get").Key)
}
