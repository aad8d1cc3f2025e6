package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"busy":          {"assertion failed"},
		"alternation":   {"holds", "livelock"},
		"test-then-set": {"assertion failed"},
		"set-then-test": {"holds", "livelock"},
		"courtesy":      {"holds", "livelock"},
		"courtesy-wait": {"holds", "livelock"},
		"dekker":        lessontest.Holds(3),
	})
}
