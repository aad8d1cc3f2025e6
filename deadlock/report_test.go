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
		deadlock.Cycle: "Cycle", deadlock.Relock: "Relock", deadlock.NestedRead: "NestedRead", deadlock.Order: "Order", 0: "Kind(0)",
	} {
		require.Equal(t, want, kind.String())
	}
}
