package study

import (
	"testing"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
	"github.com/stretchr/testify/require"
)

func TestTailCountsTimeAndNotCalls(t *testing.T) {
	h := hdrhistogram.New(1, int64(time.Hour), 2)
	require.NoError(t, h.RecordValues(100, 1_000_000))
	require.NoError(t, h.RecordValue(int64(time.Millisecond)))
	require.EqualValues(t, 100, latency(h).Tail)

	require.NoError(t, h.RecordValue(int64(96*time.Millisecond)))
	require.EqualValues(t, 100, latency(h).P999)
	require.InEpsilon(t, float64(96*time.Millisecond), float64(latency(h).Tail), 0.01)
}
