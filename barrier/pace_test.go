package barrier

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestPartiesYieldOnlyInRoundsOfMiddlingLength(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p pace
		p.roundEnded(8)
		for length, yields := range map[time.Duration]bool{0: false, 4 * time.Microsecond: false, 40 * time.Microsecond: true, time.Millisecond: false} {
			p.roundEnded(8) // a quick one
			for range slowRounds {
				require.False(t, p.yields, "it may have been a stall")
				time.Sleep(length)
				p.roundEnded(8)
			}
			require.Equal(t, yields, p.yields, length)
		}
	})
}
