package study

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIntervalsHoldTheTruth(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	for name, noise := range map[string]func() float64{
		"normal":     dice.NormFloat64,
		"stray runs": func() float64 { return dice.NormFloat64() * []float64{1, 1, 1, 1, 20}[dice.IntN(5)] },
	} {
		for _, runs := range []int{FewestRuns, 6, 9, 30} {
			const tries = 4000
			missed, values := 0, make([]float64, runs)
			for range tries {
				for i := range values {
					values[i] = math.Exp(noise() / 10)
				}
				if estimate(values).Clear() {
					missed++
				}
			}
			assert.Less(t, missed, tries/50, "%s, %d runs", name, runs)
			assert.Positive(t, missed, "%s, %d runs: the intervals are too wide", name, runs)
		}
	}
}

func TestOneStrayRunChangesNothing(t *testing.T) {
	require.Equal(t, estimate([]float64{9, 10, 10, 11, 12, 13}), estimate([]float64{9, 10, 10, 11, 12, 1300}))
	require.False(t, estimate([]float64{9, 9, 9}).Clear(), "three runs have no interval")
}

func TestRatiosPairTheRunsOfOneRound(t *testing.T) {
	g := Group{Rows: []Row{{Lock: "baseline"}, {Lock: "twin"}}}
	for round := range 30 {
		run := Run{Ops: 1, Elapsed: time.Duration(500 - round/20*400), Round: round} // the machine gets faster
		g.Rows[0].Runs = append(g.Rows[0].Runs, run)
		if round < 6 || round >= 20 {
			g.Rows[1].Runs = append(g.Rows[1].Runs, run)
		}
	}
	require.Equal(t, Estimate{1, 1, 1, 16}, Speed("twin", g))
}
