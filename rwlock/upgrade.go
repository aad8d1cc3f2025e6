package rwlock

import (
	"context"
	"errors"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// ErrUpgradeConflict is the error of an Upgrade while another reader is
// upgrading. Each would wait for the other to leave, so the caller must RUnlock
// before it tries again.
var ErrUpgradeConflict = errors.New("rwlock: another reader is already upgrading")

func (l *lock) upgrade(ctx context.Context) (err error) {
	s := l.state.Load() // before the context: see package wait
	if s&writing != 0 || readers(s) < 1 {
		panic("rwlock: Upgrade of a lock that is not read-locked")
	}
	if lockgraph.Enabled {
		defer l.node.Want(ctx, lockgraph.Upgrade).End(&err)
	}
	err = wait.Err(ctx, pkg)
	if err == nil && !l.promote(s) {
		err = l.queueUpgrade(ctx)
	}
	if err == nil {
		l.edges.beginWrite()
	}
	return err
}

// promote turns the only reader into the writer, if the state is still s.
func (l *lock) promote(s int64) bool {
	return readers(s) == 1 && l.state.CompareAndSwap(s, s-reader+writing+upgraded)
}

func (l *lock) queueUpgrade(ctx context.Context) error {
	w := waiters.New(ctx)
	l.writers.Guard.Lock()
	if l.upgrader.Live() != nil {
		l.writers.Guard.Unlock()
		w.Free()
		return ErrUpgradeConflict
	}
	l.upgrader.Push(w)
	return l.await(w)
}

// serveUpgrader needs the guard. The upgrader's own read hold keeps every queued
// writer behind it.
func (l *lock) serveUpgrader() (b wait.Batch) {
	for l.upgrader.First() != nil {
		s := l.state.Load()
		w := l.upgrader.Live()
		if w == nil || readers(s) != 1 {
			break
		}
		if l.promote(s) {
			w.Grant(&b)
		}
	}
	return b
}
