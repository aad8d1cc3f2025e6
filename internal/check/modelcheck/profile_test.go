//go:build explore

package modelcheck_test

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// While the mutex profile is on, waiters park on a sync.Mutex, and releases interrupt them.
func TestProfiled(t *testing.T) {
	assume(t, cpu.Assumptions{Profiled: true})

	s := locks["Mutex"]
	check(t, "two", complete, visits(s, 1, 1))
	check(t, "cancel-first", three, cancelsFirst(s), cancelled)
	check(t, "cancel-two", complete, cancels(s, 1, race), either...)
	check(t, "cancel-three", 1, cancels(s, 2, queue), either...)
	check(t, "cancel-then-again", 1, cancelsThenAgain(s), either...)
	check(t, "cancel-alone", complete, scenario(s, 2, func(p *explore.Program, l locktest.Lock, _ *room) {
		ctx, cancel := p.Context("ctx")
		l.Lock(0)
		p.Go("cancel", cancel)
		p.Go("A", func() { ok(p, l.LockContext(ctx)); l.Unlock(0) })
	}), cancelled)
}
