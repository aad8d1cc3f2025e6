package survey

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A suspect is a draw's first ratio, and the ratio and control of each of its reruns.
type suspect struct{ first, again, control float64 }

func confirmed(t *testing.T, failure error, suspects ...suspect) (s study.Series, reruns []int) {
	t.Helper()
	constant := func(ns float64) side {
		return func(context.Context, study.Workload) (float64, error) { return ns, nil }
	}
	j := job{Series: study.Series{WorstTarget: 2}, ours: constant(7), peer: constant(1)}
	for i, s := range suspects {
		j.Draws = append(j.Draws, study.Draw{Workload: study.Workload{Keys: i}, First: study.Duel{Ours: s.first, Peer: 1}})
	}
	require.NoError(t, j.confirm(t.Context(), func(_ context.Context, l study.Workload, _ int) (study.Rerun, error) {
		return study.Rerun{Duel: study.Duel{Ours: suspects[l.Keys].again, Peer: 1}, Control: suspects[l.Keys].control}, failure
	}, func(study.Series, study.Draw) {}))
	for _, d := range j.Draws {
		reruns = append(reruns, len(d.Reruns))
	}
	return j.Series, reruns
}

func TestAWorstCountsOnlyIfItHolds(t *testing.T) {
	s, reruns := confirmed(t, nil, suspect{1.5, 9, 1}, suspect{6, 1, 1})
	require.Equal(t, []int{0, 5}, reruns)
	require.Empty(t, s.Missed())
	require.Empty(t, s.Doubts())
	mean, _, _ := s.Mean()
	require.InDelta(t, 3, mean, 1e-9, "reruns must not flatter the mean")

	s, reruns = confirmed(t, nil, suspect{3, 3, 1}, suspect{9, 8, 0.8}, suspect{5, 4, 1.1}, suspect{7, 1, 1})
	require.Equal(t, []int{0, 9, 9, 5}, reruns)
	require.Equal(t, []string{"worst"}, s.Missed())
	require.Equal(t, 4.0, s.Worst().Believed(study.Duel.Ratio))

	s, _ = confirmed(t, nil, suspect{9, 8, 1.3})
	require.Empty(t, s.Missed())
	require.Equal(t, []string{"worst not confirmed: the control was 1.30"}, s.Doubts())

	s, _ = confirmed(t, errors.New("no process"), suspect{9, 8, 1})
	require.Empty(t, s.Missed())
	require.Equal(t, []string{"worst not confirmed: no process"}, s.Doubts())
	require.Equal(t, 7.0, s.Worst().Believed(study.Duel.Ratio))
}

// Every job runs, with small crowds. One of each condition runs in a fresh process, which is this test binary.
func TestEveryJobRuns(t *testing.T) {
	p := Plan{Draws: 1, Procs: 1, Duration: time.Millisecond, Repeats: 1, Wanted: func(string, string) bool { return true }}
	for _, condition := range []string{Ordinary, SlowUnlock, Neighbours, Backlog, CancelStorm} {
		p.Conditions = []string{condition}
		for i, j := range p.jobs() {
			load := j.Draws[0].Workload
			load.Goroutines, load.Background, load.Duration = []int{min(load.Goroutines[0], 20)}, 0, time.Millisecond
			if i > 0 && !HasQueues(condition) {
				_, err := j.ours(t.Context(), load)
				require.NoError(t, err, "%s, %s", condition, j.Ours)
				continue
			}
			run := j.rerun
			if i == 0 {
				run = j.rerunFresh
			}
			r, err := run(t.Context(), load, i)
			require.NoError(t, err, "%s, %s", condition, j.Ours)
			require.Positive(t, min(r.Ours, r.Peer, r.Control))
			require.Equal(t, j.GrowthTarget > 0, min(r.OursTenth, r.PeerTenth) > 0)
		}
	}
}
