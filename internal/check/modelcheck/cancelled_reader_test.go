//go:build explore

package modelcheck_test

import (
	"context"
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// The release may be the first to see that the only reader is cancelled. If that reader was
// overdue, its turn must end with it, or the writer behind it sleeps on a free lock.
func TestCancelledReader(t *testing.T) {
	scenario := func(p *explore.Program, lock, unlock func(), rlock func(context.Context) error, runlock func()) {
		ctx, cancel := p.Context("ctx")
		p.Go("holder", func() {
			lock()
			queue(p, func() {
				if ok(p, rlock(ctx)) {
					runlock()
				}
			}, func() { lock(); unlock() })
			cancel()
			unlock()
		})
		p.Finally(func() { lock(); unlock() })
	}
	check(t, "RWMutex", three, func(p *explore.Program) {
		var l rwlock.RWMutex
		scenario(p, l.Lock, l.Unlock, l.RLockContext, l.RUnlock)
	}, cancelled)
	check(t, "Keyed", three, func(p *explore.Program) {
		var k rwlock.Keyed[int]
		scenario(p, func() { k.Lock(1) }, func() { k.Unlock(1) },
			func(ctx context.Context) error { return k.RLockContext(ctx, 1) }, func() { k.RUnlock(1) })
	}, cancelled)
}
