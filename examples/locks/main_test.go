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
		"correct":    slices.Repeat([]string{"holds"}, 16),
		"exchange":   {"holds"},
		"starvation": {"holds", "holds", "holds", "starvation", "holds", "holds", "starvation", "starvation", "holds"},
	})
}
