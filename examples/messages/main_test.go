package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"token":       {"holds"},
		"buffer":      lessontest.Holds(3),
		"nonblocking": {"assertion failed", "holds"},
		"rendezvous":  {"{[ready][sent], [sent][ready]}", "{[ready][sent]}"},
		"addressing":  {"{BA}", "{AB, BA}"},
		"port":        {"holds"},
		"one-to-many": {"{[1 2][], [1][2], [2][1], [][1 2]}", "{[1 2][1 2]}"},
		"selective":   {"[3 1 4 2]", "[1 2 3 4]", "[4 2 3 1]"},
	})
}
