package policy

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

func setProcs(t *testing.T, n int) {
	if n > 1 && runtime.GOARCH == "wasm" {
		t.Skip("wasm cannot have a second processor")
	}
	before := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(before); cpu.Recount() })
	cpu.Recount()
}

// runOut spins in vain, and returns for how long and with how many looks.
func runOut(score *cpu.Hint) (spun time.Duration, looks int) {
	s := Spinner{score: score}
	for s.Pause() {
		looks++
	}
	return s.spun, looks
}

func TestSpinFollowsTheScore(t *testing.T) {
	setProcs(t, 2)
	var score cpu.Hint
	for range 100 {
		s := Spinner{score: &score}
		require.True(t, s.Pause()) // and the lock is free at that look
	}
	for _, want := range []time.Duration{24, 6} { // a failure at the top costs two points
		spun, _ := runOut(&score)
		require.InDelta(t, want*time.Microsecond, spun, float64(maxGap))
	}
	spun, _ := runOut(&score)
	require.InDelta(t, minSpin, spun, float64(maxGap))
	require.Negative(t, score.Load())
}

func TestGapsBetweenLooksGrow(t *testing.T) {
	setProcs(t, 2)
	_, looks := runOut(new(cpu.Hint))
	require.Greater(t, looks, int(minSpin/maxGap))
	require.Less(t, looks, int(minSpin/firstGap/3))
}

func TestNoSpinOnOneProcessor(t *testing.T) {
	setProcs(t, 1)
	_, looks := runOut(new(cpu.Hint))
	require.Zero(t, looks)
}

func TestBelowZeroTheRuntimeDecides(t *testing.T) {
	setProcs(t, 2)
	runtime.GOMAXPROCS(1) // the runtime knows that at once, and Procs does not
	var score cpu.Hint
	score.Store(-1)
	allowed := cpu.CanSpin() // true only where it has no runtime to ask
	_, looks := runOut(&score)
	require.True(t, allowed || looks == 0)
}

func TestOneLockDoesNotSteerAnother(t *testing.T) {
	var locks [64]Lock
	distinct := map[*cpu.Hint]bool{}
	for i := range locks {
		distinct[scoreOf(&locks[i])] = true
	}
	require.Greater(t, len(distinct), 48)
}
