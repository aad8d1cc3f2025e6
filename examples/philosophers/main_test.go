package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"left-right": {"deadlock"},
		"retry":      {"livelock"},
		"global":     {"all eat, up to 1 at a time within the bound"},
		"states":     {"all eat, up to 2 at a time within the bound", "starvation"},
		"ordered":    {"all eat, up to 2 at a time within the bound", "holds within the bound"},
	})
}
