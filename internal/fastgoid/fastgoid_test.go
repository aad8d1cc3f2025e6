//go:build deadlock

package fastgoid

import (
	"iter"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/goid"
)

func TestAgreesWithTheStack(t *testing.T) {
	check := func() { assert.Equal(t, goid.Current(), Current()) }
	for range 20 { // later rounds reuse the records of earlier ones
		var all sync.WaitGroup
		for range 20 {
			all.Go(func() {
				check()
				runtime.Gosched()
				runtime.LockOSThread()
				defer runtime.UnlockOSThread()
				check()
			})
		}
		all.Wait()
		runtime.GC()
	}
	synctest.Test(t, func(*testing.T) { check() })
	next, stop := iter.Pull(func(func(int) bool) { check() })
	defer stop()
	next()
}

// A failure here means that a new Go release has made the detector slow.
func TestFindsThePlaceWhereThereIsAssembly(t *testing.T) {
	require.Equal(t, reader() != nil, found)
}

func TestFallsBack(t *testing.T) {
	defer func(was bool) { found = was }(found)
	found = false
	require.Equal(t, goid.Current(), Current())
}

func TestOtherLayouts(t *testing.T) {
	tester := goid.Current()
	at := func(places ...uintptr) func(uintptr) uint64 {
		return func(offset uintptr) uint64 {
			for _, place := range places {
				if offset == place {
					return goid.Current()
				}
			}
			return tester // as a child's record holds its parent's number
		}
	}
	offset, ok := find(at(40))
	require.True(t, ok)
	require.EqualValues(t, 40, offset)

	for name, read := range map[string]func(uintptr) uint64{
		"no assembly":  nil,
		"gone":         at(),
		"out of reach": at(searched),
		"two places":   at(40, 48),
		"unreadable":   func(uintptr) uint64 { return *(*uint64)(nil) },
		"only in new goroutines": func(offset uintptr) uint64 {
			if goid.Current() == tester {
				return 0
			}
			return at(40)(offset)
		},
	} {
		_, ok := find(read)
		assert.False(t, ok, name)
	}
}
