package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	const stuck = "a cycle, and a deadlock"
	lessontest.Check(t, variants, map[string][]string{
		"crossing":   {"deadlock", stuck},
		"devices":    {"deadlock", stuck},
		"receives":   {"deadlock", stuck},
		"units":      {"holds", "a cycle, but no deadlock", "deadlock", stuck},
		"prevention": {"holds within the bound", "no cycle"},
		"avoidance":  {"holds", "no cycle"},
		"recovery":   {"Cycle of 2; backup finished, restore was aborted", stuck},
	})
}

func TestTheEdgesOfEachGraph(t *testing.T) {
	if !explore.Enabled {
		t.Skip("needs -tags explore")
	}
	for _, c := range []struct {
		variant lesson.Variant
		want    string
	}{
		{devices, "backup holds disk; requests tape\nrestore holds tape; requests disk\n"},
		{receives, "P1 holds toP2; requests toP1\nP2 holds toP1; requests toP2\n"},
		{crossing, "car1 holds a; requests b\ncar2 holds b; requests c\ncar3 holds c; requests d\ncar4 holds d; requests a\n"},
		{units, "backup holds disks; requests tapes\ncheck holds disks\nrestore holds tapes; requests disks\nrewind holds tapes\n"},
	} {
		require.Contains(t, lesson.Value(c.variant.Cases[1].Run()).Evidence, c.want)
	}
	// Which job or car is first is up to the search.
	require.Regexp(t, `holds \w+; claims \w+\n.*requests \w+; claims|requests \w+; claims \w+\n.*holds \w+; claims`, lesson.Value(avoidance.Cases[1].Run()).Evidence)
	cars := lesson.Value(prevention.Cases[1].Run()).Evidence
	require.Regexp(t, `car\d holds \w, \w\n`, cars)
	require.Regexp(t, `car\d requests \w\n`, cars)
	require.NotContains(t, cars, "; requests")
}
