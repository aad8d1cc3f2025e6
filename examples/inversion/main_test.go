package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"inversion": {"high waits 13 ticks, 10 of them for medium", "high waits 3 ticks, 0 of them for medium"},
		"chain":     {"high waits 14 ticks, 10 of them for medium", "high waits 4 ticks, 0 of them for medium"},
		"spin":      {"high never finishes, and low runs for 0 ticks after it starts"},
	})
}
