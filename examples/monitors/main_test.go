package main

import (
	"slices"
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	correct := lessontest.Holds(3, "holds within the bound", "holds within the bound")
	lessontest.Check(t, variants, map[string][]string{
		"buffer-if":    slices.Concat([]string{"assertion failed"}, lessontest.Holds(3), correct, correct, correct),
		"buffer-while": append([]string{"deadlock"}, correct...),
		"portable":     {"{first second}", "{first second}", "{first second}", "{first second}"},
		"order":        {"{SNW}", "{WSN}", "{WNS}", "{SWN}"},
		"homemade":     slices.Repeat([]string{"{NSW, NwWS, SNW, SWN, wNWS, wWSN}"}, 2),
		"alarm":        {"{[1 at 1][1 at 1][3 at 3]}"},
		"region":       lessontest.Holds(3),
		"invariant":    {"panic"},
	})
}
