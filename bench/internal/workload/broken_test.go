package workload

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// A funcLock is whatever its Lock does.
type funcLock func()

func (f funcLock) Lock() { f() }
func (funcLock) Unlock() {}

func TestOnlyALockThatHangsIsSaidTo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		run := func(lock funcLock, length time.Duration) error {
			families, err := FamiliesWith(map[string]func() sync.Locker{"mine": func() sync.Locker { return lock }})
			require.NoError(t, err)
			members := families[0].Members
			_, err = For(t.Context(), members[len(members)-1].Lock, Spec{Goroutines: 1, Permits: 1}, length)
			return err
		}
		require.NoError(t, run(func() { time.Sleep(userPatience / 2) }, time.Minute))

		mended := make(chan struct{})
		defer close(mended)
		require.EqualError(t, run(func() { <-mended }, time.Millisecond), "mine is broken: 1 of 1 goroutines hang, and none has got through for 10s")
	})
}
