package study

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAMeanMissesOnlyIfItsWholeIntervalDoes(t *testing.T) {
	two := []Draw{{First: Duel{Ours: 2, Peer: 1}}, {First: Duel{Ours: 1, Peer: 2}}}
	s := Series{MeanTarget: 0.75, Draws: slices.Repeat(two, 12)}
	mean, low, high := s.Mean()
	require.InDelta(t, 1, mean, 1e-9)
	require.InDelta(t, 0.7416, low, 1e-4) // 2^(-t/√23), where Student's t is 2.0687
	require.InDelta(t, 1/low, high, 1e-9)
	require.Empty(t, s.Missed())
	s.MeanTarget = 0.74
	require.Equal(t, []string{"mean"}, s.Missed())

	s.MeanTarget, s.Draws = 0.1, s.Draws[1:]
	require.Empty(t, s.Missed())
	require.Equal(t, []string{"a mean needs 24 draws"}, s.Doubts())
}

func TestGrowthAndTimeAreJudgedOnOurSideAlone(t *testing.T) {
	held := func(d Duel, control float64) []Draw {
		return []Draw{{First: d, Reruns: slices.Repeat([]Rerun{{d, control}}, Reruns)}}
	}
	s := Series{WorstTarget: 2, GrowthTarget: 15, Draws: held(Duel{Ours: 16, OursTenth: 1, Peer: 20, PeerTenth: 1}, 20)}
	require.Equal(t, []string{"growth"}, s.Missed())
	s.Draws = held(Duel{Ours: 15, OursTenth: 1, Peer: 20, PeerTenth: 1}, 20)
	require.Empty(t, s.Missed())

	s = Series{Limit: time.Microsecond, Draws: held(Duel{Ours: 1001, Peer: 5000}, 1)}
	require.Equal(t, []string{"worst"}, s.Missed())
}
