package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	const bounded = "holds within the bound"
	lessontest.Check(t, variants, map[string][]string{
		"left-right": {"deadlock", "deadlock"},
		"retry":      {"livelock"},
		"global":     lessontest.Holds(2, "deadlock", "all eat, up to 1 at a time within the bound", bounded),
		"states":     lessontest.Holds(3, "all eat, up to 2 at a time within the bound", "starvation"),
		"ordered":    lessontest.Holds(3, "all eat, up to 2 at a time within the bound", bounded),
	})
}
