package main

import (
	"slices"
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	const bounded = "holds within the bound"
	lessontest.Check(t, variants, map[string][]string{
		"correct":    append(slices.Repeat([]string{"holds"}, 9), bounded, bounded, bounded, bounded, "holds", bounded, bounded),
		"exchange":   {"holds"},
		"starvation": {"holds", "holds", "holds", "starvation", "holds", "holds", "starvation", "starvation", "holds"},
	})
}
