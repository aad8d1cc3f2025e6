//go:build explore

package explore_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// storedPrograms use only Vars, so their schedules must replay in every release.
var storedPrograms = map[string]program{
	"lost-update": lostUpdate,
	"peterson":    peterson("").program(1, 1),
	"one-fence":   peterson("b").program(2, 1),
	"alternation": alternation.program(1, 2),
	"set-test":    setThenTest.program(1, 1),
	"courtesy":    courtesy.program(2, 1),
	"starvation": func(p *explore.Program) {
		taken := explore.NewVar(p, "taken", false)
		visit := func() {
			for taken.Swap(true) {
			}
			taken.Store(false)
		}
		p.Forever("greedy", visit)
		p.Go("victim", visit)
	},
	"update": func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		flip := func() { atomicx.Update(x, func(v int) int { return 1 - v }) }
		p.Forever("greedy", flip)
		p.Go("victim", flip)
	},
	"quiesce": func(p *explore.Program) {
		x, tries := explore.NewVar(p, "x", 0), 0
		p.Go("spinner", func() {
			for x.Load() == 0 {
				tries++
			}
			p.Assert(x.Load() == 1, "it changed again")
		})
		p.Go("waker", func() { p.Quiesce(); x.Store(1); x.Store(2) })
	},
	"events": func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		ctx, cancel := p.Context("ctx")
		p.Maybe("cancel", cancel)
		p.Go("parent", func() {
			for i := range 2 {
				p.Go(fmt.Sprint("child", i), func() { p.Printf("%d", i); p.Yield(); atomicx.Fence(); x.Store(x.Load() + 1) })
			}
		})
		p.Finally(func() { p.Assert(ctx.Err() == nil || x.Load() == 2, "an update was lost") })
	},
}

// These are schedules as users have stored them. They must replay in every release.
func TestSchedulesAsPeopleCopyThem(t *testing.T) {
	for _, text := range []string{
		"replay: v2-sc-g0.g1.g2x2.g1.g0x2", "preemptions: 1; replay:\nv3-sc-g0.g1.g2x2.g1.g0x2.", "‘v3-sc-g0.g1.g2x2.g1.g0x2’,", "-replay “v3-sc-g0.g1.g2x2.g1.g0x2”.",
		"v1-sc-g0.g1.g2x2.g1.g0x2", " \"V1-SC-G0.G1.\r\n  G2x2.G1.G0x2\"\n", "v1-tso-g0.g1x2.g2x2.f1i0.f2i0.g0x2",
	} {
		fails(t, explore.Assertion, lostUpdate, explore.Replay(text))
	}
	fails(t, explore.Livelock, func(p *explore.Program) {
		x := explore.NewVar(p, "x", false)
		p.Go("A", func() {
			for !x.Load() {
			}
		})
	}, explore.Replay("v1-sc-g0.g1-g1"))
}

func TestBadSchedules(t *testing.T) {
	for text, want := range map[string]string{
		"":                           "is not a schedule",
		"v4-sc-g0":                   "is not a schedule that this release can read",
		"v2-sc-g0.o0":                `"o0" is not a step`,
		"v3-sc-g0.o0":                "cannot make step 2 (o0)",
		"v1-sc-g0.h1":                `"h1" is not a step`,
		"v1-sc-g0x9999999":           "more than 1000000 steps",
		"v1-sc-g0.g77":               "cannot make step 2 (g77)",
		"v1-sc-g0.g1":                "goes on after its 2 steps",
		"v1-sc-g0-g1":                "no fair loop",
		"v1-sc-g0.g1x2.g2x2.g0x2.g1": "ends after 7 of its 8 steps",
	} {
		_, err := explore.Run(lostUpdate, explore.Replay(text))
		assert.ErrorContains(t, err, want, text)
	}
	r := explore.Test(t, lostUpdate, explore.Replay("v1-sc-g0.g1x2.g2x2.g0x2"))
	require.Equal(t, explore.OneSchedule, r.Limit)
}

func TestStoredSchedules(t *testing.T) {
	for _, file := range []string{"testdata/schedules-v1.txt", "testdata/schedules-v2.txt"} {
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
			fields := strings.Fields(strings.Replace(line, "assertion failed", "assertion", 1))
			p := storedPrograms[fields[0]]
			if p == nil {
				p = storedWithPrimitives[fields[0]]
			}
			r, err := explore.Run(p, explore.Replay(fields[3]))
			require.NoError(t, err, line)
			require.NotNil(t, r.Failure, line)
			assert.Contains(t, r.Failure.Kind.String(), fields[1], line)
			assert.Equal(t, fields[2], strconv.Itoa(strings.Count(r.Failure.Trace, "\n")), line)
			assert.Equal(t, fields[3], r.Failure.Schedule)
		}
	}
}

// storedWithPrimitives have schedules of version 2, which must outlive a change inside a primitive.
var storedWithPrimitives = map[string]program{
	"opposite-orders": oppositeOrders,
	"check-then-act": func(p *explore.Program) {
		var mu mutex.Mutex
		n := 0
		for _, name := range []string{"A", "B"} {
			p.Go(name, func() {
				mu.Lock()
				read := n
				mu.Unlock()
				mu.Lock()
				n = read + 1
				mu.Unlock()
			})
		}
		p.Finally(func() { p.Assert(n == 2, "an update was lost") })
	},
}

func oppositeOrders(p *explore.Program) {
	var disk, tape mutex.Mutex
	p.Go("A", func() { disk.Lock(); tape.Lock(); tape.Unlock(); disk.Unlock() })
	p.Go("B", func() { tape.Lock(); disk.Lock(); disk.Unlock(); tape.Unlock() })
}

func TestVersion1SearchesInsidePrimitives(t *testing.T) {
	inside, calls := fails(t, explore.Deadlock, oppositeOrders, explore.InsidePrimitives()), fails(t, explore.Deadlock, oppositeOrders)
	require.Regexp(t, "^v1-", inside.Schedule)
	require.Equal(t, "v3-sc-g0.g1.g2x2.g1", calls.Schedule)
	fails(t, explore.Deadlock, oppositeOrders, explore.Replay(calls.Schedule), explore.InsidePrimitives())
	_, err := explore.Run(oppositeOrders, explore.Replay("v1"+calls.Schedule[2:]))
	require.ErrorContains(t, err, "does not fit")
}

func FuzzSchedule(f *testing.F) {
	for _, seed := range []string{
		"v1-sc-g0.g1.g2x2.g1.g0x2", "v1-sc-g0.g1-g1", "v1-tso-g0.g1x2.g2x2.f1i0.f2i0.g0x2", "v1-pso-g0.t1.f31i7x3",
		"v2-sc-g0.t1.t2i3x2.g1-t1i255", " `V2-SC-\nG0`", "\ufeffv2-sc-g0x1000000", "v2-sc-g0x999999.g1x2", "v2-sc-g0.f99i9",
		"", "v2", "v2-sc-", "v2-sc-g0-", "v2-sc-g0-g0-g0", "v2-sc-g0..g1", "v2-sc-g0x0", "v2-sc-t1i0", "v2-sc-t1i256",
		"v1-sc-t1i2", "v2-sc-g1i1", "v2-sc-f1", "v2-sc-g100", "v2-sc-g٣", "v2-sc-g0\xff", "v3-sc-g0.o1x2-o9", "v3-sc-o1i2",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := sched.ParseSchedule(text)
		if err != nil {
			require.Less(t, len(err.Error()), 600)
			return
		}
		again, err := sched.ParseSchedule(s.String())
		require.NoError(t, err)
		require.True(t, assert.ObjectsAreEqual(s, again), text)
		if _, err = explore.Run(lostUpdate, explore.Replay(text)); err != nil {
			require.ErrorContains(t, err, "does not fit")
		}
	})
}
