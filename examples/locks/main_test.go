package main

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

var starves = []string{"holds", "holds", "holds", "starvation", "holds", "holds", "starvation", "starvation", "holds"}

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"correct":    lessontest.Holds(9, slices.Repeat([]string{"holds within the bound"}, 7)...),
		"exchange":   {"holds"},
		"starvation": starves,
	})
}

func TestTheLibrarysLocksStarveAsTheTextbooksDo(t *testing.T) {
	shipped := lesson.Variant{Name: "shipped", Cases: eachLock(2, greedyAndVictim)}
	lessontest.Check(t, []lesson.Variant{shipped}, map[string][]string{"shipped": starves})
}

func TestAStarvationTraceShowsTheVariables(t *testing.T) {
	if !explore.Enabled {
		t.Skip("needs -tags explore")
	}
	for title, step := range map[string]string{"Dijkstra": "stage[0] ← outside", "TAS": "taken ← false", "CAS": "taken ← false"} {
		report, err := starvation.Cases[slices.IndexFunc(starvation.Cases, func(c lesson.Case) bool { return c.Title == title })].Run()
		require.NoError(t, err)
		require.Contains(t, report.Evidence, step)
	}
}
