package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"reader-priority": {"starvation", "holds within the bound", "{overtaken by 4 of 4}", "{overtaken by 0 of 4}"},
		"writer-priority": {"holds within the bound", "starvation", "{overtaken by 0 of 4}", "{overtaken by 4 of 4}"},
		"phase-fair":      {"{overtaken by 0 of 4}", "{overtaken by 0 of 4}", "{overtaken by 0 of 4}", "{overtaken by 0 of 4}"},
	})
}
