package main

import (
	"slices"
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"single-wait":    {"{first second}"},
		"exclusion":      lessontest.Holds(2),
		"count":          {"1, 0, -1 B, -2 BC, -1 C, 0, 1"},
		"buffer":         lessontest.Holds(6, "assertion failed"),
		"holas":          {"{HOALS, HOLAS}"},
		"letters":        {"{ABC123, ABC132, ABC213, ABC231, ABC312, ABC321}"},
		"mistakes":       {"assertion failed", "deadlock", "deadlock", "deadlock", "assertion failed", "deadlock"},
		"homemade":       slices.Repeat([]string{"{ssww, swsw} within the bound", "holds"}, 4),
		"late-decrement": {"assertion failed"},
		"weak":           {"{WN}", "{NW, WN}"},
		"any-waiter":     {"holds within the bound", "starvation"},
	})
}
