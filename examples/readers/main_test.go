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
	const always, never = "{overtaken by 6 of 6}", "{overtaken by 0 of 6}"
	lessontest.Check(t, variants, map[string][]string{
		"reader-priority": append(lessontest.Holds(3, "starvation", bounded, "starvation"), lessontest.Holds(3, always, never)...),
		"writer-priority": append(lessontest.Holds(3, bounded, "starvation", "starvation"), lessontest.Holds(3, never, always)...),
		"queues": {
			"inside [R1 R2 R3]",
			"inside [W1], data [W2 W3]",
			"inside [R1], data [W1 W2], door [R2], lobby [R3 R4]",
			"inside [W1], data [W2], door [R1], lobby [R2 R3]",
		},
		"phase-fair": slices.Repeat(lessontest.Holds(3, never, never), 2),
	})
}
