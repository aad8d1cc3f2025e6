//go:build linux

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var printedCommand = regexp.MustCompile(`To replay it.*\n +(.*)`)

func TestThePrintedCommandReplays(t *testing.T) {
	full(t)
	for _, flags := range [][]string{{"-run=LockOrder"}, {"-run=ParallelSubtests/(it's|one)", "-tags=a,b"}, {"-run=Earlier"}, {"-run=OnSleep", "-stall=5ms"}} {
		first := call{}.interleave(t, append(flags, "-schedules=20000", "./testdata/wrong")...)
		command := printedCommand.FindStringSubmatch(first.stdout)
		require.NotNil(t, command, first)
		again := call{}.program(t, "sh", "-c", command[1])
		assert.Equal(t, statusFailed, again.status, again)
		assert.Contains(t, again.stdout, "The schedule, with ")
		assert.Equal(t, again.stdout, call{}.program(t, "sh", "-c", command[1]).stdout)
	}
}

// testdata/tokens.txt has what released versions printed. Add to it, and never record it again.
func TestStoredTokensReplay(t *testing.T) {
	stored := 0
	for line := range strings.Lines(read(t, "testdata/tokens.txt")) {
		test, token, _ := strings.Cut(strings.TrimSpace(line), " ")
		a := call{}.interleave(t, "-json", "-run", test, "-replay", token, "./testdata/wrong")
		assert.Equal(t, statusFailed, a.status, a)
		assert.Equal(t, token, a.verdicts(t)[test].Replay)
		stored++
	}
	assert.Greater(t, stored, 5)
}

func TestATokenAfterAChange(t *testing.T) {
	full(t)
	c := call{dir: cacheModule(t)}
	token := c.interleave(t, "-json", "-schedules=2000").verdicts(t)["TestRename"].Replay
	replay := func(file, old, new string) answer {
		write(t, c.dir, map[string]string{file: strings.Replace(read(t, filepath.Join(c.dir, file)), old, new, 1)})
		return c.interleave(t, "-run=TestRename", "-replay", token)
	}
	a := replay("cache_test.go", "\twg.Wait()\n", "\tt.Log(`a new line`)\n\twg.Wait()\n")
	assert.Equal(t, statusFailed, a.status, a)
	assert.Contains(t, a.stdout, "a new line")

	a = replay("cache.go", "c.store.Save(id, name)\n", "c.Get(id)\nc.store.Save(id, name)\n")
	assert.Equal(t, statusTrouble, a.status, a)
	assert.Contains(t, a.stdout, "no longer fits")

	a = replay("cache_test.go", "TestRename", "TestRenamed")
	assert.Equal(t, statusTrouble, a.status, a)
	assert.Contains(t, a.stderr, "for another test")
}

func TestBadInput(t *testing.T) {
	full(t)
	for arguments, complaint := range map[string]string{
		"-count=2": "not defined", "-time=0": "-time must", "-schedules=0": "-schedules must", "-seed=-1": "-seed", "-stall=-1s": "-stall must",
		"-run=(": "-run: ", "-skip=[": "-skip: ", "-replay=v1-00": "needs -run", "-run=T -replay=v1-00": "damaged", "-run=T -replay=": "begins with",
		"./nowhere": "nowhere", "./testdata/...": "no package matches",
	} {
		a := call{}.interleave(t, strings.Fields(arguments)...)
		assert.Equal(t, statusTrouble, a.status, arguments)
		assert.Contains(t, a.stderr, complaint)
	}
	a := call{env: []string{"GOOS=windows"}}.interleave(t, "./testdata/wrong")
	assert.Equal(t, statusTrouble, a.status)
	assert.Contains(t, a.stderr, "not on windows")
}

func TestPackagesAndTheFlagsOfGoTest(t *testing.T) {
	full(t)
	c := call{dir: module(t, map[string]string{
		"a/a_test.go":  "package a\nvar _ int = ``\n",
		"b/b.go":       "package b\n",
		"c/c_test.go":  "package c\nimport \"testing\"\nfunc TestShort(t *testing.T) { t.Log(`short is`, testing.Short()) }\nfunc TestSkipped(t *testing.T) { t.Fail() }\n",
		"c/on_test.go": "//go:build on\npackage c_test\nimport \"testing\"\nfunc TestTagged(*testing.T) {}\n",
	})}
	a := c.interleave(t, "./...", "-schedules=3", "-v", "-short", "-skip=Skipped", "-tags=on")
	assert.Equal(t, statusTrouble, a.status)
	assert.Contains(t, a.stderr, "a_test.go:2")
	assert.Equal(t, 1, strings.Count(a.stdout, "short is true"), a)
	assert.Contains(t, a.stdout, "ok    TestTagged  (3 schedules)\n")
	assert.Contains(t, a.stdout, "2 ok, 0 failed")

	a = c.interleave(t, "-run=Nothing", "./b", "./c")
	assert.Zero(t, a.status)
	assert.Contains(t, a.stderr, "no tests to run")
}

func TestGOFLAGS(t *testing.T) {
	full(t)
	c := call{dir: cacheModule(t), env: []string{"GOFLAGS=-trimpath -cover -overlay=overlay.json"}}
	write(t, c.dir, map[string]string{
		"overlay.json": `{"Replace": {"cache_test.go": "other.txt"}}`,
		"other.txt":    strings.Replace(read(t, filepath.Join(c.dir, "cache_test.go")), "TestRename", "TestOverlaid", 1),
	})
	a := c.interleave(t, "-json", "-schedules=2000")
	assert.Equal(t, fail, a.verdicts(t)["TestOverlaid"].Result, a)
	assert.Contains(t, a.stderr, "with 1 preemption")
}

func TestTheManualsExample(t *testing.T) {
	full(t)
	const command = "go run ./interleave ./interleave/testdata/profiles"
	require.Contains(t, read(t, "../README.md"), command)
	_, shown, _ := strings.Cut(read(t, "../docs/interleave.md"), "$ "+command+"\n")
	shown, _, _ = strings.Cut(shown, "```")
	a := call{dir: ".."}.program(t, "sh", "-c", command+" -schedules 2000") // a second may be too little on a busy machine
	assert.Equal(t, strings.TrimSpace(shown), strings.TrimSpace(a.stdout))
}

// The copy stands for any git URL of this repository. A module cache of its own keeps it out of the user's.
func TestInstalledFromGit(t *testing.T) {
	full(t)
	repository, home := t.TempDir(), t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(repository, "interleave"), os.DirFS(".")))
	write(t, repository, map[string]string{"go.mod": read(t, "../go.mod"), "go.sum": read(t, "../go.sum")})
	goEnv := func(name string) string { return strings.TrimSpace(call{}.program(t, "go", "env", name).stdout) }
	a := call{dir: repository, env: []string{
		"GIT_CONFIG_GLOBAL=" + home + "/gitconfig", "GOBIN=" + home, "GOMODCACHE=" + home + "/mod", "GOFLAGS=-modcacherw",
		"GOPROXY=file://" + goEnv("GOMODCACHE") + "/cache/download", "GOSUMDB=off", "GOTOOLCHAIN=local", "URL=file://" + repository,
	}}.program(t, "sh", "-ec", `
		git init -q -b main . && git add . && git -c user.name=test -c user.email=test@localhost commit -qm copy
		git config --global url."$URL".insteadOf https://github.com/cerrojo-go/cerrojo
		cd "$GOBIN" && GOPRIVATE=github.com/cerrojo-go `+filepath.Join(goEnv("GOROOT"), "bin/go")+` install github.com/cerrojo-go/cerrojo/interleave@main`)
	require.Zero(t, a.status, a)

	user := call{dir: cacheModule(t), env: []string{"PATH=" + home + ":" + os.Getenv("PATH")}}
	a = user.program(t, "sh", "-c", "interleave -schedules 2000 ./...")
	assert.Equal(t, statusFailed, a.status, a)
	assert.Regexp(t, `\n    interleave -run '\^TestRename\$' -replay v1-\w+ \.\n`, a.stdout)
	left, err := os.ReadDir(user.dir)
	require.NoError(t, err)
	assert.Len(t, left, 3, "it wrote into the module")
}
