package mutex_test

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func TestMutex(t *testing.T) {
	locktest.Run(t, locktest.Subject{
		New:     locktest.Zero[mutex.Mutex],
		Order:   locktest.Queued,
		Surplus: "mutex: unlock of unlocked Mutex",
	})
}

func TestMutexIsSmall(t *testing.T) {
	if !cpu.Exploring && !lockgraph.Enabled { // which each add their own notes
		require.LessOrEqual(t, unsafe.Sizeof(mutex.Mutex{}), uintptr(16))
	}
}

func TestLocked(t *testing.T) {
	var m mutex.Mutex
	require.False(t, m.Locked())
	m.Lock()
	require.True(t, m.Locked())
	m.Unlock()
	require.False(t, m.Locked())
}
