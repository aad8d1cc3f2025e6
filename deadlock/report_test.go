package deadlock_test

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
)

var report = deadlock.Report{Kind: deadlock.Cycle, Steps: []deadlock.Step{
	{Goroutine: 7, Holds: "disk", Wants: "\"]; \\N &lt;\n\x1b", HeldAt: []runtime.Frame{{Function: "main.copy", File: "/src/main.go", Line: 3}}},
}}

func TestNamesStayText(t *testing.T) {
	require.Equal(t, `deadlock: Cycle: these goroutines wait for each other

goroutine 7 holds "disk", taken at
    main.copy (/src/main.go:3)
  and wants "\"]; \\N &lt;\n\x1b" at
`, report.String())

	require.Equal(t, `digraph deadlock {
	label="Cycle";
	lock1 [shape=box, label="disk"];
	lock2 [shape=box, label="\"]; \\N &amp;lt;\n�"];
	step0 [label="goroutine 7"];
	lock1 -> step0 [label=" held at main.go:3"];
	step0 -> lock2 [style=dashed, label=" wanted"];
}
`, report.DOT())
}

func TestKindNames(t *testing.T) {
	for kind, want := range map[deadlock.Kind]string{
		deadlock.Cycle: "Cycle", deadlock.Relock: "Relock", deadlock.NestedRead: "NestedRead", deadlock.Order: "Order",
		deadlock.Stuck: "Stuck", 0: "Kind(0)",
	} {
		require.Equal(t, want, kind.String())
	}
}

func TestStuckAsTextAndGraph(t *testing.T) {
	r := deadlock.Report{Kind: deadlock.Stuck, Steps: []deadlock.Step{
		{Goroutine: 1, Wants: "rw", WantedAt: at(1)},
		{Goroutine: 2, Holds: "rw", HeldAt: at(2), State: "ended"},
		{Goroutine: 3, Holds: "rw", HeldAt: at(3), State: "select", NowAt: at(4)},
	}}
	require.Equal(t, `deadlock: Stuck: a wait for a lock has lasted longer than the timeout

goroutine 1 waits for "rw" at
    main.f (/src/main.go:1)

goroutine 2 holds "rw", taken at
    main.f (/src/main.go:2)
  and has ended

goroutine 3 holds "rw", taken at
    main.f (/src/main.go:3)
  and is now [select] at
    main.f (/src/main.go:4)
`, r.String())

	require.Equal(t, `digraph deadlock {
	label="Stuck";
	lock1 [shape=box, label="rw"];
	step0 [label="goroutine 1"];
	step0 -> lock1 [style=dashed, label=" wanted at main.go:1"];
	step1 [label="goroutine 2\nended"];
	lock1 -> step1 [label=" held at main.go:2"];
	step2 [label="goroutine 3\nselect at main.go:4"];
	lock1 -> step2 [label=" held at main.go:3"];
}
`, r.DOT())
}
