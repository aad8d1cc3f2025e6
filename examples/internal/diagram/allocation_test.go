package diagram_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestACycleIsADeadlockOnlyIfNoUnitComesBack(t *testing.T) {
	g := &diagram.Allocation{Units: 2}
	for _, hold := range []string{"P R", "Q S", "T R", "U S"} {
		g.Add(diagram.Holds, hold[:1], hold[2:])
	}
	g.Add(diagram.Requests, "P", "S")
	g.Add(diagram.Claims, "Q", "R")
	require.False(t, g.HasCycle())

	g.Add(diagram.Requests, "Q", "R")
	g.Add(diagram.Requests, "T", "S")
	require.True(t, g.HasCycle())
	require.Empty(t, g.Deadlocked(), "U finishes")

	g.Add(diagram.Requests, "U", "R")
	require.Equal(t, []string{"P", "Q", "T", "U"}, g.Deadlocked())

	g.Release("U", "S")
	require.Empty(t, g.Deadlocked())
}

func TestThePictureMarksTheCycleAndKeepsNamesAsText(t *testing.T) {
	g := new(diagram.Allocation)
	g.Add(diagram.Holds, "<b>", "R")
	g.Add(diagram.Requests, "<b>", "R")
	g.Add(diagram.Requests, "Q", "R")
	svg := g.SVG()
	require.Equal(t, 3, strings.Count(svg, "<line"))
	require.Equal(t, 2, strings.Count(svg, ` cycle"`))
	require.Contains(t, svg, ">&lt;b&gt;<")
}
