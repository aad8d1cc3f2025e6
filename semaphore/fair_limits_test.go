package semaphore_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

// The limits that the comment of Fair states.

func TestAKeyThatHoldsGetsNoMoreWhileOthersHoldLess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const holder, newcomers = -1, 50
		s := semaphore.NewFair[int](2)
		require.True(t, s.TryAcquire(holder, 1))
		require.True(t, s.TryAcquire(0, 1))
		served := make(chan int, 1)
		ask := func(key int) {
			go func() {
				assert.NoError(t, s.Acquire(t.Context(), key, 1))
				served <- key
			}()
			synctest.Wait()
		}
		ask(holder)
		for key := range newcomers {
			ask(key + 1)
			s.Release(key, 1)
			require.Equal(t, key+1, <-served)
		}
		s.Release(newcomers, 1)
		assert.Equal(t, holder, <-served)
	})
}

func TestRequestsForTheWholeSizeAlternateWithLightOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const size, rounds = 6, 4
		weights := map[string]int64{"heavy": size, "light": 1}
		s := semaphore.NewFair[string](0)
		served := make(chan string, 2*rounds)
		for _, key := range []string{"heavy", "light"} {
			for range rounds {
				go func() {
					assert.NoError(t, s.Acquire(t.Context(), key, weights[key]))
					served <- key
				}()
			}
			synctest.Wait()
		}
		s.Resize(size)
		for range rounds {
			for _, key := range []string{"heavy", "light"} {
				require.Equal(t, key, <-served)
				require.Equal(t, weights[key], s.InUse())
				s.Release(key, weights[key])
			}
		}
	})
}
