package mutex_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// As with singleflight, they may share plain data, and the race detector must know that.
func TestFlightCallsOfOneKeyFollowEachOther(t *testing.T) {
	var g mutex.Flight[int, int]
	var turn cpu.Quiet // it orders the callers, unseen by the detector
	loads := 0
	_, _ = g.Do(t.Context(), 0, func(context.Context) (int, error) { return 0, nil }) // the first use sets g up
	Each(8, func(id int) {
		Until(func() bool { return turn.Load() == int64(id) })
		_, err := g.Do(context.Background(), 7, func(context.Context) (int, error) { loads++; return loads, nil })
		assert.NoError(t, err)
		turn.Add(1)
	})
	require.Equal(t, 8, loads)
}
