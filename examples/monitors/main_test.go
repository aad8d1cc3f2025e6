package main

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	const bounded = "holds within the bound"
	lessontest.Check(t, variants, map[string][]string{
		"buffer-if":    {"assertion failed", bounded, bounded, bounded, bounded, bounded, bounded, bounded, bounded, bounded},
		"buffer-while": {"deadlock", bounded, bounded},
		"portable":     {"{first second}", "{first second}", "{first second}", "{first second}"},
		"order":        {"{SNW}", "{WSN}", "{WNS}", "{SWN}"},
		"homemade":     {"{NSW, NwWS, SNW, SWN, wNWS, wWSN}", "{NSW, NwWS, SNW, SWN, wNWS, wWSN}"},
		"alarm":        {"{[1 at 1][1 at 1][3 at 3]} within the bound"},
		"region":       {bounded},
		"invariant":    {"panic"},
	})
}
