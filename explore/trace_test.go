//go:build explore

package explore_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func TestNamesStayText(t *testing.T) {
	f := fails(t, explore.Assertion, func(p *explore.Program) {
		explore.NewVar(p, "a\tb\x1b[2J", "").Store("c\nd")
		p.Assert(false, "")
	})
	require.Contains(t, f.Trace, "a?b?[2J ← c?d")
}

func TestTraceTellsTwoPrimitivesAtOneLineApart(t *testing.T) {
	f := fails(t, explore.Assertion, func(p *explore.Program) {
		for _, name := range []string{"a", "b"} {
			s := new(semaphore.Strong)
			p.Name(name, s)
			s.Signal()
		}
		p.Assert(false, "")
	})
	require.Regexp(t, `(?s)a\.Signal.*b\.Signal`, f.Trace)
}

func TestTraceFitsAHundredColumns(t *testing.T) {
	for _, goroutines := range []int{1, 2, 5, 9, 31} {
		for _, size := range []int{1, 12, 150} {
			f := fails(t, explore.Deadlock, func(p *explore.Program) {
				name, s := strings.Repeat("é", size), new(semaphore.Strong)
				p.Name(name, s)
				x := explore.NewVar(p, name, "")
				for i := range goroutines {
					p.Go(fmt.Sprint(name, i), func() { x.Store(name + " " + name); s.Wait() })
				}
			})
			for line := range strings.SplitSeq(f.String()+"\n"+f.Detail, "\n") {
				require.LessOrEqual(t, utf8.RuneCountInString(line), 100, f)
			}
			require.Equal(t, 2*goroutines, strings.Count(f.Trace, "trace_test.go"), f)
			require.GreaterOrEqual(t, strings.Count(f.Trace, "é"), 4*size*goroutines, "no text is cut")
		}
	}
}

func TestTraceNamesConditionsAndLeavesOutTheLibrary(t *testing.T) {
	f := fails(t, explore.Assertion, func(p *explore.Program) {
		m, s := monitor.New(monitor.Hoare), semaphore.NewStrong(1)
		buffer := struct{ notEmpty *monitor.Cond }{m.NewCond()}
		named, unnamed := m.NewCond(), m.NewCond()
		p.Name("m", m)
		p.Name("notFull", named)
		p.Name("buffer", &buffer)
		m.Enter()
		named.Signal()
		buffer.notEmpty.Signal()
		unnamed.Signal()
		m.Exit()
		s.Wait()
		p.Assert(false, "")
	})
	require.Equal(t, `    main
1   m.Enter                  trace_test.go
2   notFull.Signal           trace_test.go
3   buffer.notEmpty.Signal   trace_test.go
4   unnamed.Signal           trace_test.go
5   m.Exit                   trace_test.go
6   Strong.Wait              trace_test.go
7   FAILS                    trace_test.go`, anyLine(f.Trace))
}

func TestRowsHaveTheStateAfterEachStep(t *testing.T) {
	var rows []sched.Row
	fails(t, explore.Deadlock, func(p *explore.Program) {
		sched.Current().OnTrace(func(r []sched.Row) { rows = r })
		x, s := explore.NewVar(p, "x", 0), new(semaphore.Strong)
		p.Name("s", s)
		p.Go("A", func() { p.Quiesce(); x.Store(1); s.Wait() })
		p.Go("B", s.Wait)
	})
	require.Len(t, rows, 3)
	require.Equal(t, []sched.Binding{{Name: "x", Value: "0"}}, rows[0].Vars)
	require.Equal(t, []sched.Binding{{Name: "x", Value: "1"}}, rows[1].Vars)
	require.Equal(t, []sched.Sleeper{{Goroutine: "B", On: "s"}, {Goroutine: "A", On: "s"}}, rows[2].Sleepers)
	require.Regexp(t, `explore/trace_test.go$`, rows[2].File)
}
