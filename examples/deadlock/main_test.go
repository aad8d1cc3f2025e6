package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"crossing":   {"deadlock"},
		"devices":    {"deadlock"},
		"receives":   {"deadlock"},
		"prevention": {"holds within the bound"},
		"avoidance":  {"holds"},
		"recovery":   {"Cycle of 2; backup finished, restore was aborted"},
	})
}
