package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"counter": {"{4, 5, 6}", "count is 4", "count is 6", "count is 5", "{5}", "{5}"},
		"pairs":   {"{(3,3), (4,3), (4,4)}", "(4,4)", "(3,3)", "(4,3)", "{(3,3), (4,4)}"},
		"spooler": {"assertion failed"},
		"fork":    {"assertion failed", "holds"},
		"buffer":  {"assertion failed", "livelock", "holds"},
	})
}
