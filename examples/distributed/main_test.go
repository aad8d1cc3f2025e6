package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"ricart-agrawala": {"exclusion holds; 20 entries at 6 messages each"},
		"suzuki-kasami":   {"exclusion holds; 50 entries, 1 token; 4 messages for each that had to ask"},
		"misra":           {"exclusion holds; 0 made again, 2 tokens at the end", "exclusion holds; 1 made again, 2 tokens at the end", "exclusion holds; 1 made again, 2 tokens at the end"},
	})
}
