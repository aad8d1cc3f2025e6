package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"peterson": {"at most 1", "at most 1", "at most 1"},
		"bounded":  {"at most 1", "at most 2 within the bound"},
		"bakery":   {"at most 1", "at most 2 within the bound"},
		"knuth":    {"at most 1 within the bound", "at most 3 within the bound"},
		"filter":   {"at most 2 within the bound", "at most 3 within the bound", "at most 7 within the bound", "at most 15 within the bound"},
		"tas":      {"at most 2", "at most 3", "at most 4"},
		"cas":      {"at most 2", "at most 3", "at most 4"},
		"dekker":   {"at most 2", "at most 3", "at most 4"},
	})
}
