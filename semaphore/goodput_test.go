package semaphore_test

import (
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cerrojo-go/cerrojo/internal/check/goodput"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/semaphore"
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

// forServices runs test on several services and seeds. Their limits follow docs/production.md.
func forServices(t *testing.T, test func(*testing.T, goodput.Trial)) {
	services, seeds := []goodput.Trial{
		{Size: 8, Work: 10 * ms, Deadline: 200 * ms},
		{Size: 16, Work: 4 * ms, Deadline: 100 * ms},
		{Size: 3, Work: 30 * ms, Deadline: 1200 * ms},
	}, uint64(3)
	if testing.Short() || race.Enabled {
		services, seeds = services[:1], 1
	}
	for _, s := range services {
		s.Varies, s.Requests = true, 2000
		s.MaxDelay, s.MaxWaiting = s.Deadline/20, int(s.Size)*int(s.Deadline/s.Work)/4
		for s.Seed = range seeds {
			t.Run(fmt.Sprintf("size %d, work %v, seed %d", s.Size, s.Work, s.Seed), func(t *testing.T) { test(t, s) })
		}
	}
}

func TestAFloodOfAWorseRankGetsNobodyElseRefused(t *testing.T) {
	forServices(t, func(t *testing.T, service goodput.Trial) {
		bursts, heavy, slow := service, service, service
		bursts.Sources = []goodput.Source{{Class: -1, Load: 0.05, Burst: 20}, {Class: 1, Load: 2}}
		heavy.Sources = []goodput.Source{{Class: -1, Load: 0.05, Weight: service.Size}, {Class: 1, Load: 2}}
		slow.Sources = []goodput.Source{{Class: -1, Load: 0.3125}, {Class: 1, Load: 10}}
		slow.Work, slow.Requests = 5*service.Work, service.Requests/5
		for _, trial := range []goodput.Trial{bursts, heavy, slow} {
			shed := measure(t, trial)
			trial.MaxDelay = 0
			bounded := measure(t, trial)
			assert.LessOrEqual(t, shed.Sources[0].RefusedShare(), bounded.Sources[0].RefusedShare()+0.01, "%+v", trial)
			assert.Greater(t, shed.Sources[1].RefusedShare(), 0.4, "%+v", trial)
		}
	})
}

func TestGoodputSurvivesAFloodOfAnyRank(t *testing.T) {
	forServices(t, func(t *testing.T, trial goodput.Trial) {
		trial.MaxWaiting, trial.Requests = -1, 600
		for _, trial.Sources = range [][]goodput.Source{
			{{Class: -1, Load: 10}, {Class: 1, Load: 0.2}},
			{{Class: -1, Load: 1.5}, {Class: 0, Load: 1}, {Class: 1, Load: 1}},
			{{Class: -1, Load: 0.5}, {Class: 1, Load: 5}},
			{{Spread: 1 << 30, Load: 4}},
		} {
			assert.GreaterOrEqual(t, measure(t, trial).Goodput, 0.9, "%+v", trial)
		}
	})
}

// A few more clients than permits go round and round, so the queue is short and never empty.
func TestABurstAfterAShortQueueLosesNothing(t *testing.T) {
	forServices(t, func(t *testing.T, service goodput.Trial) {
		synctest.Test(t, func(t *testing.T) {
			s := semaphore.NewWeighted(service.Size)
			s.SetMaxDelay(service.MaxDelay)
			s.SetMaxWaiting(service.MaxWaiting)
			var longest atomic.Int64
			request := func(random *rand.Rand) {
				assert.NoError(t, s.Do(t.Context(), 1, func() error {
					longest.Store(max(longest.Load(), int64(s.LongestWait())))
					time.Sleep(time.Duration(float64(service.Work) * (0.95 + random.Float64()/10)))
					return nil
				}))
			}
			clients, burstAt := int(service.Size)+2, time.Now().Add(50*service.MaxDelay)
			locktest.Each(clients+3*int(service.Size), func(id int) {
				random := rand.New(rand.NewPCG(service.Seed, uint64(id)))
				if id >= clients {
					time.Sleep(time.Until(burstAt) - 1)
					assert.Less(t, time.Duration(longest.Load()), service.MaxDelay)
					assert.Positive(t, s.Waiting())
					time.Sleep(time.Until(burstAt))
					request(random)
					return
				}
				time.Sleep(service.Work * time.Duration(id) / time.Duration(service.Size))
				for time.Since(burstAt) < 10*service.MaxDelay {
					request(random)
				}
			})
			assert.Greater(t, time.Duration(longest.Load()), service.MaxDelay, "the burst was too small to matter")
		})
	})
}

func TestANoisyTenantDoesNotShutOutTheRest(t *testing.T) {
	forServices(t, func(t *testing.T, trial goodput.Trial) {
		quiet := goodput.Source{Class: 1, Spread: 4, Load: 0.1}
		trial.Requests = 1500
		trial.Sources = []goodput.Source{quiet, {Load: 5}}
		assert.Less(t, measure(t, trial).Sources[0].ServedShare(), 0.4, "on a Weighted")

		trial.Fair = true
		for _, trial.Sources = range [][]goodput.Source{
			{quiet, {Load: 5}},
			{quiet, {Load: 5, Burst: trial.MaxWaiting / 2}},
			{quiet, {Load: 3}, {Class: -1, Load: 2, Weight: 2}},
			{{Class: 1, Load: 0.1, Burst: trial.MaxWaiting / 10}, {Load: 3}},
		} {
			r := measure(t, trial)
			assert.GreaterOrEqual(t, r.Sources[0].ServedShare(), 0.97, "%+v: %+v", trial, r)
			assert.GreaterOrEqual(t, r.Goodput, 0.9, "%+v", trial)
		}
	})
}

func TestFloodingTenantsGetEqualSharesWhateverTheirWeights(t *testing.T) {
	trial := goodput.Trial{
		Fair: true, Size: 24, Work: 10 * ms, Varies: true, Deadline: 400 * ms, MaxDelay: 20 * ms, MaxWaiting: 90, Requests: 6000,
		Sources: []goodput.Source{{Class: 0, Load: 2}, {Class: 1, Load: 1, Weight: 2}, {Class: 2, Load: 4, Weight: 4}},
	}
	r := measure(t, trial)
	assert.GreaterOrEqual(t, r.Goodput, 0.9)
	for i, s := range trial.Sources {
		assert.InDelta(t, 1.0/3, s.Load*r.Sources[i].ServedShare(), 0.07, "%+v", s)
	}
}

func TestAHotKeyIsServedAtItsOwnCapacity(t *testing.T) {
	forServices(t, func(t *testing.T, trial goodput.Trial) {
		size := float64(trial.Size)
		trial.Fair, trial.MaxPerKey, trial.Requests = true, 1, 300*int(trial.Size)
		trial.Sources = []goodput.Source{{Load: 10 / size}}
		r := measure(t, trial)
		assert.GreaterOrEqual(t, r.Goodput*size, 0.85)
		assert.EqualValues(t, r.Sources[0].Refused, r.Refused)
		assert.Greater(t, r.Sources[0].RefusedShare(), 0.8)
	})
}

func TestGoodputSurvivesAnOverloadOfManyKeys(t *testing.T) {
	forServices(t, func(t *testing.T, trial goodput.Trial) {
		trial.Fair, trial.Requests = true, 600
		trial.Sources = []goodput.Source{{Spread: 1 << 30, Load: 6}}
		assert.GreaterOrEqual(t, measure(t, trial).Goodput, 0.9, "every key is new")
		trial.Sources, trial.MaxWaiting = []goodput.Source{{Spread: 8 * int(trial.Size), Load: 6}}, -1
		assert.GreaterOrEqual(t, measure(t, trial).Goodput, 0.9, "with SetMaxDelay alone")
	})
}
