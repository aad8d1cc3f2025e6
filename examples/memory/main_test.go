package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"store-load":   {"holds", "assertion failed", "holds"},
		"peterson-tso": {"assertion failed", "holds"},
		"peterson-pso": {"assertion failed", "assertion failed", "assertion failed", "holds"},
		"publish":      {"{100}", "{0, 100}", "{100}"},
	})
}
