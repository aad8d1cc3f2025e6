//go:build explore

package explore_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/race"
)

func TestALoopIsShownAtItsShortest(t *testing.T) {
	f := fails(t, explore.Livelock, protocol{func(s shared, me int) {
		s.flag[me].Store(true)
		for s.flag[1-me].Load() {
			s.flag[me].Store(false)
			for s.flag[1-me].Load() {
			}
			s.flag[me].Store(true)
		}
	}, lower}.program(1, 1))
	require.Equal(t, 3, f.Preemptions, f)
	require.Equal(t, 11, strings.Count(f.Trace, ".go:"), f)
}

func TestRepeatsAreFolded(t *testing.T) {
	f := fails(t, explore.Assertion, func(p *explore.Program) {
		x, y := explore.NewVar(p, "x", 0), explore.NewVar(p, "y", false)
		p.Go("A", func() {
			for try := 0; try < 50 && !y.Load(); try++ {
			}
			for range 20 {
				x.Store(x.Load() + 1)
			}
			p.Assert(false, "")
		})
	})
	require.Contains(t, f.Trace, "(that row again, 49 times)")
	require.Contains(t, f.Trace, "(the last 2 rows again, 19 times, with other numbers)")
	require.Equal(t, 6, strings.Count(f.Trace, "\n"), f)
	require.Equal(t, 91, strings.Count(f.Detail, "\n"))
}

func TestASwitchThatIsNoPreemptionHasARow(t *testing.T) {
	f := fails(t, explore.Assertion, func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		twice(p, func() { v := x.Load(); p.Yield(); p.Assert(x.Swap(v+1) == v, "") })
	})
	require.Zero(t, f.Preemptions)
	require.Equal(t, 1, strings.Count(f.Trace, "yields"), f)
}

func TestAProofSaysThatPlainVariablesWereNotChecked(t *testing.T) {
	r := explore.Test(t, func(p *explore.Program) {
		n := 0
		p.Go("A", func() { n++ })
	})
	require.Equal(t, !race.Enabled, strings.Contains(r.String(), "such as n at shortest_test.go"), r)
	require.Equal(t, !race.Enabled, strings.Contains(r.String(), "-race"), r)
	require.NotContains(t, explore.Test(t, racyCounter).String(), "-race")
}

func TestASpinOnAPlainVariableIsNamed(t *testing.T) {
	if race.Enabled {
		t.Skip("only a race can end the spin")
	}
	busy := true
	defer func() { busy = false }()
	_, err := explore.Run(func(p *explore.Program) {
		p.Go("A", func() {
			for busy {
				runtime.Gosched()
			}
		})
	})
	require.Regexp(t, `"A" spins on plain variables at shortest_test.go:\d+\..* explore.Var`, err)
}
