package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	lessontest.Check(t, variants, map[string][]string{
		"buffer-if":    {"assertion failed", "holds within the bound", "holds within the bound", "holds within the bound", "holds within the bound", "holds within the bound", "holds within the bound"},
		"buffer-while": {"deadlock", "holds within the bound"},
		"portable":     {"{first second}", "{first second}", "{first second}", "{first second}"},
		"order":        {"{SNW}", "{WSN}", "{WNS}", "{SWN}"},
		"homemade":     {"{NSW, NwWS, SNW, SWN, wNWS, wWSN} within the bound", "{NSW, NwWS, SNW, SWN, wNWS, wWSN} within the bound"},
		"alarm":        {"{[1 at 1][1 at 1][3 at 3]} within the bound"},
		"region":       {"holds within the bound"},
		"invariant":    {"panic"},
	})
}
