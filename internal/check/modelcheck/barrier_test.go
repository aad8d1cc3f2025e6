//go:build explore

package modelcheck_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/explore"
)

// party prints + for a round that passes and - for one that does not.
func party(p *explore.Program, b *barrier.Cyclic, contexts ...context.Context) {
	p.Go("P", func() {
		for _, ctx := range contexts {
			if _, err := b.Await(ctx); err == nil {
				p.Printf("+")
			} else {
				p.Printf("-")
			}
		}
	})
}

func TestCyclic(t *testing.T) {
	for parties, preemptions := range map[int]int{2: complete, 3: three} {
		size := map[int]string{2: "two", 3: "three"}[parties]
		check(t, "rounds-"+size, preemptions, func(p *explore.Program) {
			actions := 0
			b := barrier.NewCyclic(parties, func() error { actions++; return nil })
			for range parties {
				p.Go("P", func() {
					for round := range 2 {
						_, err := b.Await(background)
						p.Assert(err == nil && actions == round+1, "rounds mix")
					}
				})
			}
		})
		check(t, "rounds-with-no-action-"+size, preemptions, func(p *explore.Program) {
			b := barrier.NewCyclic(parties, nil)
			for range parties {
				party(p, b, background, background)
			}
		}, strings.Repeat("++", parties))
		check(t, "cancel-"+size, preemptions, func(p *explore.Program) {
			b := barrier.NewCyclic(parties, func() error { return nil })
			party(p, b, cancellable(p))
			for range parties - 1 {
				party(p, b, background)
			}
			p.Finally(func() { p.Printf(" %t %d", b.Broken(), b.Waiting()) })
		}, "+++"[:parties]+" false 0", "---"[:parties]+" true 0")
	}

	check(t, "cancel-first", complete, func(p *explore.Program) {
		b := barrier.NewCyclic(2, nil)
		ctx, cancel := p.Context("ctx")
		party(p, b, ctx)
		p.Go("last", func() {
			cancel()
			_, err := b.Await(background)
			p.Assert(errors.Is(err, barrier.ErrBroken), "the round has passed")
		})
	}, "-")

	check(t, "reset", three, func(p *explore.Program) {
		b := barrier.NewCyclic(2, nil)
		p.Go("R", b.Reset)
		for range 2 {
			p.Go("P", func() {
				_, err := b.Await(background)
				if err != nil {
					p.Printf("reset")
					_, err = b.Await(background)
				}
				p.Assert(err == nil, "%v", err)
			})
		}
	}, "", "reset")

	for name, result := range map[string]error{"surplus": nil, "surplus-failing": errors.New("failure")} {
		check(t, name, three, func(p *explore.Program) {
			r := newRoom(p)
			b := barrier.NewCyclic(2, func() error { r.write(); return result })
			for range 4 {
				party(p, b, background)
			}
		}, map[bool]string{true: "++++", false: "----"}[result == nil])
	}
}

func TestPhaserAndLatch(t *testing.T) {
	check(t, "Phaser/lockstep", complete, func(p *explore.Program) {
		ph, ctx := barrier.NewPhaser(2), cancellable(p)
		p.Go("A", func() { p.Assert(!ok(p, ph.Await(ctx, ph.Arrive())) || ph.Phase() > 0, "a spurious return") })
		p.Go("B", func() { _ = ph.Await(background, ph.Leave()) })
	}, either...)

	check(t, "Phaser/phase-ahead", three, func(p *explore.Program) {
		ph := barrier.NewPhaser(1)
		for phase := range uint64(2) {
			p.Go("W", func() { p.Assert(ph.Await(background, phase) == nil && ph.Phase() > phase, "a spurious return") })
		}
		p.Go("P", func() { ph.Arrive(); ph.Register(); ph.Leave(); ph.Arrive() })
	})

	check(t, "Latch", complete, func(p *explore.Program) {
		l, ctx := barrier.NewLatch(2), cancellable(p)
		p.Go("W", func() { p.Assert(!ok(p, l.Await(ctx)) || l.Count() == 0, "a spurious return") })
		p.Go("A", l.CountDown)
		p.Go("B", l.CountDown)
	}, either...)
}
