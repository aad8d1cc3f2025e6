//go:build explore

package explore_test

import "github.com/cerrojo-go/cerrojo/explore"

//line /nowhere/gone_test.go:1
func withoutSource(p *explore.Program) {
	ready := explore.NewVar(p, "ready", false)
	p.Go("waiter", func() {
		for !ready.Load() {
		}
	})
	p.Go("setter", func() { ready.Store(true) })
}
