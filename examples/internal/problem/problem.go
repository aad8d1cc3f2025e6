// Package problem says what each classic problem demands of a solution. The lessons
// and the exercises are checked against the same properties.
package problem

import (
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// The failures that refute each kind of property.
var (
	safety   = []explore.Kind{explore.Assertion}
	liveness = []explore.Kind{explore.Deadlock, explore.Livelock}
	sleeping = []explore.Kind{explore.Assertion, explore.Livelock}
	starving = []explore.Kind{explore.Assertion, explore.Starvation}
)

// Patience is how often a process must be passed over, with time to run after each, to count as
// starved. Knuth's lock for three allows 3, and the library's locks hand over after 4 wake-ups in vain.
// The statements of the exercises give this number.
const Patience = 10

// endlessSteps ends the search of an endless program whose states never repeat.
const endlessSteps = 400

// large marks situations that the grader samples, and the lessons leave out.
func large(situations ...*exercise.Situation) []*exercise.Situation {
	for _, s := range situations {
		s.Large = true
	}
	return situations
}

func process(i int) string { return fmt.Sprint("P", i) }

func names(ids []int) string {
	var all []string
	for _, i := range ids {
		all = append(all, process(i))
	}
	return strings.Join(all, " and ")
}

func times(n int) string {
	if n <= 2 {
		return []string{"never", "once", "twice"}[n]
	}
	return fmt.Sprint(n, " times")
}

func repeat(rounds int, f func()) func() {
	return func() {
		for range rounds {
			f()
		}
	}
}
