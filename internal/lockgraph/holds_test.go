//go:build deadlock

package lockgraph

import (
	"context"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// abandoned returns a held lock on which a waiter has given up.
func abandoned() *Node {
	n, done := new(Node), make(chan bool)
	n.Wait(Write).End(nil)
	go func() {
		err := context.Canceled
		n.Wait(Write).End(&err)
		done <- true
	}()
	<-done
	return n
}

func timedLocks() (locks []*lock) {
	graph.Lock()
	defer graph.Unlock()
	for s := range timedHolds {
		locks = append(locks, s.lock)
	}
	return locks
}

func TestAbandonedHoldLastsAsLongAsItsLock(t *testing.T) {
	SetChecks(Holds)
	defer SetChecks(0)
	kept, dropped := abandoned(), abandoned()
	defer kept.Release(Write)
	require.ElementsMatch(t, []*lock{kept.lock(), dropped.lock()}, timedLocks())
	runtime.KeepAlive(dropped)

	require.Eventually(t, func() bool { runtime.GC(); return len(timedLocks()) < 2 }, time.Minute, time.Millisecond)
	require.Equal(t, []*lock{kept.lock()}, timedLocks())
}
