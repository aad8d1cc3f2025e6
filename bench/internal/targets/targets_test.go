package targets_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/cerrojo-go/cerrojo/bench/internal/targets"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestEveryRowRuns(t *testing.T) {
	for _, row := range targets.Rows() {
		for _, lock := range []workload.Lock{row.Ours, row.Peer} {
			result, err := workload.Times(t.Context(), lock, row.Spec, 2*row.Spec.Goroutines)
			require.NoError(t, err)
			require.EqualValues(t, 2*row.Spec.Goroutines, result.Ops, "%s, %s", lock.Name, row.Workload())
		}
	}
}

func TestEveryCrowdGetsThrough(t *testing.T) {
	for _, q := range targets.ScalingQueues() {
		require.Positive(t, q.Crowd(100).Bytes, q.Name)
	}
}
