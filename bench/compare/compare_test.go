package compare

import (
	"io"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A watched lock knows how it is held.
type watched struct {
	mu      sync.RWMutex
	writing *atomic.Bool
}

func (l *watched) Lock()    { l.mu.Lock(); l.writing.Store(true) }
func (l *watched) Unlock()  { l.writing.Store(false); l.mu.Unlock() }
func (l *watched) RLock()   { l.mu.RLock() }
func (l *watched) RUnlock() { l.mu.RUnlock() }

func TestOwnLocksAndSections(t *testing.T) {
	var writing, wroteUnderOwnLock, read, overlapped atomic.Bool
	var inside atomic.Int64
	c := Config{
		Locks: map[string]func() sync.Locker{
			"my <b>lock": func() sync.Locker { return &watched{writing: &writing} },
			"plain":      func() sync.Locker { return new(sync.Mutex) },
		},
		Write: func() {
			if inside.Add(1) > 1 {
				overlapped.Store(true)
			}
			if runtime.Gosched(); writing.Load() {
				wroteUnderOwnLock.Store(true)
			}
			inside.Add(-1)
		},
		Read: func() { read.Store(true) },
	}
	quick := []string{"-goroutines", "3", "-duration", "1ms", "-repeats", "1"}
	saved, _ := benchWith(t, c, 0, append(quick, "-json", "-")...)
	r, err := study.Read(strings.NewReader(saved))
	require.NoError(t, err)
	yours := map[string][]string{}
	for _, table := range r.Tables {
		yours[table.Family] = nil
		for _, row := range table.Groups[0].Rows {
			if row.Role == workload.Yours {
				yours[table.Family] = append(yours[table.Family], row.Lock)
			}
		}
	}
	require.Equal(t, map[string][]string{"lock": {"my <b>lock", "plain"}, "rwlock": {"my <b>lock", "plain"}}, yours)
	require.True(t, wroteUnderOwnLock.Load() && read.Load())

	page, _ := benchWith(t, c, 0, append(quick, "-locks", "MY <b>lock", "-html", "-")...)
	require.Contains(t, page, "my &lt;b&gt;lock")
	require.NotContains(t, page, "<b>")
	require.Contains(t, page, "your own Write and Read")

	benchWith(t, c, 0, append(quick, "-family", "keyed,semaphore,queue", "-permits", "2")...)
	require.False(t, overlapped.Load(), "Write ran beside another Write")

	var surveyed strings.Builder
	c.run(t.Context(), strings.Fields("-survey -only ordinary -draws 1 -duration 1ms -repeats 1 -locks plain"), &surveyed, io.Discard)
	require.Regexp(t, `ordinary +plain +sync.Mutex +1 `, surveyed.String())
	require.Regexp(t, `worst not confirmed: a fresh process would not have your locks and sections|busy machine`, surveyed.String())
}

func TestAPlainLockRunsAmongReaderWriterLocksOnlyIfAsked(t *testing.T) {
	c := Config{Locks: map[string]func() sync.Locker{"plain": func() sync.Locker { return new(sync.Mutex) }}}
	quick := []string{"-goroutines", "2", "-duration", "1ms", "-repeats", "1"}
	table, _ := benchWith(t, c, 0, quick...)
	require.NotContains(t, table, "sync.RWMutex")
	table, _ = benchWith(t, c, 0, append(quick, "-family", "rwlock", "-locks", "plain", "-relay")...)
	require.Regexp(t, `(?s)sync.RWMutex.*\n2 +plain `, table)
}

// A porous lock keeps writers apart, and lets readers in beside them.
type porous struct{ sync.Mutex }

func (*porous) RLock()   {}
func (*porous) RUnlock() {}

func TestABrokenLockIsNamedAndHasNoFigures(t *testing.T) {
	t.Chdir(t.TempDir())
	c := Config{Locks: map[string]func() sync.Locker{"porous": func() sync.Locker { return new(porous) }}}
	const flags = "-family rwlock -locks porous -goroutines 1,16 -reads 50% -holder yield -duration 10ms -repeats 1 -json r.json"
	table, complaint := benchWith(t, c, failed, strings.Fields(flags)...)
	require.Contains(t, complaint, "bench: porous is broken")
	require.NotRegexp(t, `(?m)^porous `, table)
	for _, format := range []string{"-html", "-svg"} {
		page, _ := bench(t, 0, "-from", "r.json", format, "-")
		require.Contains(t, page, "Warning: porous is broken")
	}
}

func TestBadConfigIsRefused(t *testing.T) {
	good := func() sync.Locker { return new(sync.Mutex) }
	for want, locks := range map[string]map[string]func() sync.Locker{
		"not blank":       {" ": good},
		"no comma":        {"a,b": good},
		"name of another": {"SYNC.mutex": good},
		"no function":     {"mine": nil},
		"made as nil":     {"mine": func() sync.Locker { return (*sync.Mutex)(nil) }},
	} {
		_, complaint := benchWith(t, Config{Locks: locks}, misused)
		require.Contains(t, complaint, want)
	}
}
