package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"single-wait": {"{first second}"},
		"exclusion":   {"holds", "holds"},
		"buffer":      {"holds within the bound", "holds within the bound", "assertion failed"},
		"holas":       {"{HOALS, HOLAS}"},
		"letters":     {"{ABC123, ABC132, ABC213, ABC231, ABC312, ABC321} within the bound"},
		"mistakes":    {"assertion failed", "deadlock", "deadlock", "deadlock"},
		"homemade":    {"{ssww, swsw} within the bound", "{ssww, swsw} within the bound", "{ssww, swsw} within the bound", "{ssww, swsw} within the bound"},
		"weak":        {"{WN}", "{NW, WN}"},
	})
}
