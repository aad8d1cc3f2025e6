package classic_test

import (
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/rwlock/classic"
)

type lock interface {
	sync.Locker
	RLock()
	RUnlock()
}

const surplusUnlock = "classic: Unlock of a lock that is not write-locked"

func each(t *testing.T, test func(t *testing.T, fresh func() lock)) {
	for name, fresh := range map[string]func() lock{
		"NewReadersFirst":   func() lock { return classic.NewReadersFirst() },
		"NewWritersFirst":   func() lock { return classic.NewWritersFirst() },
		"zero ReadersFirst": func() lock { return Behind[classic.ReadersFirst]() },
		"zero WritersFirst": func() lock { return Behind[classic.WritersFirst]() },
	} {
		t.Run(name, func(t *testing.T) { test(t, fresh) })
	}
}

func TestTheWriteLock(t *testing.T) {
	each(t, func(t *testing.T, fresh func() lock) {
		Run(t, Subject{New: func(int) Lock { return Of(fresh()) }, Order: FIFO, Surplus: surplusUnlock})
	})
}

func TestReadersNeverSeeHalfAWrite(t *testing.T) {
	each(t, func(t *testing.T, fresh func() lock) {
		const writers, readers = 2, 4
		l, rounds := fresh(), Scale(1000)
		var a, b int
		Each(writers+readers, func(id int) {
			for range rounds {
				if id < writers {
					l.Lock()
					a++
					runtime.Gosched()
					b++
					l.Unlock()
					continue
				}
				l.RLock()
				seen := a
				runtime.Gosched()
				assert.Equal(t, seen, b)
				l.RUnlock()
			}
		})
		require.Equal(t, writers*rounds, b)
	})
}

func TestAReaderOvertakesAWaitingWriter(t *testing.T) {
	Bubble(func(t *testing.T) {
		l := classic.NewReadersFirst()
		l.RLock()
		writer := Start(Plain(l.Lock))
		Returned(t, nil, Start(Plain(l.RLock)))
		l.RUnlock()
		Blocked(t, writer)
		l.RUnlock()
		Returned(t, nil, writer)
	})(t)
}

func TestAWriterOvertakesWaitingReaders(t *testing.T) {
	Bubble(func(t *testing.T) {
		l := classic.NewWritersFirst()
		l.RLock()
		first, readers := Start(Plain(l.Lock)), []*Call{Start(Plain(l.RLock)), Start(Plain(l.RLock))}
		second := Start(Plain(l.Lock))
		l.RUnlock()
		for _, writer := range []*Call{first, second} {
			Returned(t, nil, writer)
			Blocked(t, readers...)
			l.Unlock()
		}
		Returned(t, nil, readers...)
	})(t)
}

func TestAnUnlockOfTheWrongKindPanics(t *testing.T) {
	const surplusRUnlock = "classic: RUnlock of a lock that is not read-locked"
	each(t, func(t *testing.T, fresh func() lock) {
		Bubble(func(t *testing.T) {
			l := fresh()
			require.PanicsWithValue(t, surplusRUnlock, l.RUnlock)
			l.Lock()
			reader := Start(Plain(l.RLock))
			require.PanicsWithValue(t, surplusRUnlock, l.RUnlock, "a reader that waits holds nothing")
			l.Unlock()
			Returned(t, nil, reader)
			writer := Start(Plain(l.Lock))
			require.PanicsWithValue(t, surplusUnlock, l.Unlock, "nor does a writer")
			Blocked(t, writer)
			l.RUnlock()
			Returned(t, nil, writer)
		})(t)
	})
}
