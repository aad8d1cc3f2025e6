package classic_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore/classic"
)

type semaphore interface {
	Wait()
	Signal()
	Value() int
}

func asLock(s semaphore) Lock {
	return Lock{Lock: func(int) { s.Wait() }, Unlock: func(int) { s.Signal() }}
}

func TestSemaphoreAsALock(t *testing.T) {
	Run(t, Subject{Order: FIFO, New: func(int) Lock {
		s := Behind[classic.Semaphore]()
		s.Signal()
		l := asLock(s)
		l.Waiting = func() int { return max(0, -s.Value()) }
		return l
	}})
}

func TestBinaryAsALock(t *testing.T) {
	Run(t, Subject{Order: FIFO, New: func(int) Lock { return asLock(classic.NewBinary(1)) }})
}

// follows checks s against a number of permits, up to most, and a queue. value is what Value must return.
func follows(t *rapid.T, s semaphore, permits, most int, value func(permits, sleepers int) int) {
	var queue []*Call
	signal := func(*rapid.T) {
		s.Signal()
		if len(queue) == 0 {
			permits = min(permits+1, most)
			return
		}
		Returned(t, nil, queue[0])
		queue = queue[1:]
	}
	t.Repeat(map[string]func(*rapid.T){
		"signal": signal,
		"wait": func(t *rapid.T) {
			c := Start(Plain(s.Wait))
			if permits == 0 {
				queue = append(queue, c)
				return
			}
			Returned(t, nil, c)
			permits--
		},
		"": func(t *rapid.T) {
			Blocked(t, queue...)
			require.Equal(t, value(permits, len(queue)), s.Value())
		},
	})
	for len(queue) > 0 {
		signal(t)
	}
}

func TestTheCountIsThePermitsLessTheSleepers(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 3).Draw(t, "value")
		follows(t, classic.NewSemaphore(n), n, math.MaxInt, func(permits, sleepers int) int { return permits - sleepers })
	})
}

func TestABinaryKeepsOneSignalAtMost(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 1).Draw(t, "value")
		follows(t, classic.NewBinary(n), n, 1, func(permits, _ int) int { return permits })
	})
}

func TestMisuse(t *testing.T) {
	require.PanicsWithValue(t, "classic: negative value", func() { classic.NewSemaphore(-1) })
	for _, value := range []int{-1, 2} {
		require.PanicsWithValue(t, "classic: the value of a Binary must be 0 or 1", func() { classic.NewBinary(value) })
	}
	s := classic.NewSemaphore(math.MaxInt)
	require.PanicsWithValue(t, "classic: value would overflow", s.Signal)
	s.Wait()
	require.Equal(t, math.MaxInt-1, s.Value())
}
