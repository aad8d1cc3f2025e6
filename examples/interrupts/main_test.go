package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"one-processor":  {"{4, 5, 6}", "{5} within the bound"},
		"two-processors": {"{5}", "{4, 5, 6}"},
	})
}
