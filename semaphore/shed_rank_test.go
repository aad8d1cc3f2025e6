package semaphore_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// The permit that comes free is too little for the urgent request, but it is not idle: that
// request is collecting it. Whether the old waiter is refused or stays, it may not have it.
func TestAnOldWaiterNeverOvertakesAYoungOneOfABetterRank(t *testing.T) {
	withDelay("rank 5 and rank -1", t, 2, func(t *testing.T, s *semaphore.Weighted) {
		ranked(s, 1, 5)
		time.Sleep(20*target - target/4)
		urgent := ranked(s, 2, -1)
		time.Sleep(target / 2)

		s.Release(1)
		synctest.Wait()
		require.EqualValues(t, 1, s.InUse(), "the old waiter has taken the permit")
		Blocked(t, urgent)

		s.Release(1)
		Returned(t, nil, urgent)
	})
}
