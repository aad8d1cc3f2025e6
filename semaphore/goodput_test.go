package semaphore_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cerrojo-go/cerrojo/internal/check/goodput"
)

const ms = time.Millisecond

func measure(t *testing.T, trial goodput.Trial) (r goodput.Result) {
	synctest.Test(t, func(*testing.T) { r = trial.Run() })
	return r
}

func TestAPlainQueueCollapses(t *testing.T) {
	trial := goodput.Trial{Size: 8, Work: 10 * ms, Deadline: 200 * ms, MaxWaiting: -1, Load: 4, Requests: 500}
	assert.Less(t, measure(t, trial).Goodput, 0.25)
}

// The settings are within the advice of docs/production.md.
func TestGoodputSurvivesOverload(t *testing.T) {
	trials := []goodput.Trial{
		{Size: 8, Work: 10 * ms, Deadline: 200 * ms, MaxWaiting: -1, MaxDelay: 10 * ms},
		{Size: 8, Work: 10 * ms, Deadline: 200 * ms, MaxWaiting: 64},
		{Size: 1, Work: ms, Deadline: time.Second, MaxWaiting: -1, MaxDelay: 20 * ms},
		{Size: 2, Work: 50 * ms, Deadline: 5 * time.Second, MaxWaiting: 50},
		{Size: 32, Work: 20 * ms, Deadline: 400 * ms, MaxWaiting: 256, MaxDelay: 5 * ms},
	}
	loads := []float64{0.7, 1.2, 2, 4, 10}
	if testing.Short() {
		trials, loads = trials[:2], []float64{0.7, 2}
	}
	seed := uint64(0)
	for _, trial := range trials {
		for _, trial.Varies = range []bool{false, true} {
			for _, trial.Load = range loads {
				seed++
				trial.Seed, trial.Requests = seed, int(4000/max(2, trial.Load))
				r, what := measure(t, trial), fmt.Sprintf("%+v", trial)
				if trial.Load < 1 {
					assert.Zero(t, r.Refused, what)
				} else {
					assert.GreaterOrEqual(t, r.Goodput, 0.9, what)
				}
			}
		}
	}
}
