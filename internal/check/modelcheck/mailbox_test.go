//go:build explore

package modelcheck_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

func TestMailbox(t *testing.T) {
	for capacity := range 2 {
		// The sender and the receiver take turns at being the one that can be cancelled.
		for _, mortal := range []string{"sender", "receiver"} {
			check(t, fmt.Sprintf("capacity-%d/cancel-%s-meets-close", capacity, mortal), complete, func(p *explore.Program) {
				b, sending, receiving := mailbox.New[int](capacity), cancellable(p), background
				if mortal == "receiver" {
					sending, receiving = receiving, sending
				}
				var sent, received []int
				p.Go("S", func() {
					for v := range 2 {
						if b.Send(sending, v) == nil {
							sent = append(sent, v)
						}
					}
				})
				p.Go("R", func() {
					if v, err := b.Receive(receiving); err == nil {
						received = append(received, v)
					}
				})
				p.Go("C", b.Close)
				p.Finally(func() {
					if v, err := b.TryReceive(); err == nil {
						received = append(received, v)
					}
					p.Assert(slices.Equal(sent, received), "sent %v, received %v", sent, received)
				})
			})
		}

		check(t, fmt.Sprintf("capacity-%d/selective", capacity), complete, func(p *explore.Program) {
			b := mailbox.NewPriority(capacity, cmp.Compare[int])
			p.Go("S1", func() { _ = b.Send(background, 1) })
			p.Go("S2", func() { _ = b.Send(background, 2) })
			p.Go("R", func() {
				first, _ := b.ReceiveIf(background, func(v int) bool { return v == 2 })
				second, _ := b.Receive(background)
				p.Printf("%d%d", first, second)
			})
		}, "21")
	}

	check(t, "cancel-first", complete, func(p *explore.Program) {
		b := mailbox.New[int](1)
		ctx, cancel := p.Context("ctx")
		p.Go("S", func() { cancel(); _ = b.TrySend(1) })
		p.Go("R", func() { _, err := b.Receive(ctx); ok(p, err) })
	}, cancelled)

	check(t, "cancel-sender-first", complete, func(p *explore.Program) {
		b := mailbox.New[int](1)
		ctx, cancel := p.Context("ctx")
		_ = b.TrySend(1)
		p.Go("R", func() { cancel(); _, _ = b.TryReceive() })
		p.Go("S", func() { ok(p, b.Send(ctx, 2)) })
	}, cancelled)

	for capacity := range 2 {
		check(t, fmt.Sprintf("capacity-%d/cancel-many-meets-close", capacity), three, func(p *explore.Program) {
			b, ctx := mailbox.New[int](capacity), cancellable(p)
			var sent, received []int
			p.Go("S", func() {
				for v := 0; v < 3 && b.Send(background, v) == nil; v++ {
					sent = append(sent, v)
				}
			})
			p.Go("R", func() {
				into := make([]int, 2)
				n, err := b.ReceiveMany(ctx, into)
				p.Assert((n > 0) == (err == nil), "%d messages, and the error %v", n, err)
				received = into[:n]
			})
			p.Go("C", b.Close)
			p.Finally(func() {
				if v, err := b.TryReceive(); err == nil {
					received = append(received, v)
				}
				p.Assert(slices.Equal(sent, received), "sent %v, received %v", sent, received)
			})
		})
	}

	check(t, "cancel-many-first", complete, func(p *explore.Program) {
		b := mailbox.New[int](1)
		ctx, cancel := p.Context("ctx")
		p.Go("S", func() { cancel(); _ = b.TrySend(1) })
		p.Go("R", func() { _, err := b.ReceiveMany(ctx, make([]int, 2)); ok(p, err) })
	}, cancelled)

	// A box that has held a message has a slot, and so Send's short path.
	check(t, "cancel-before-a-slot", complete, func(p *explore.Program) {
		b := mailbox.New[int](1)
		ctx, cancel := p.Context("ctx")
		p.Assert(b.TrySend(0) == nil, "no room")
		p.Go("S", func() { ok(p, b.Send(ctx, 1)) })
		p.Go("R", func() { cancel(); _, _ = b.TryReceive() })
	}, cancelled)

	check(t, "slot-and-receiver", complete, func(p *explore.Program) {
		b := mailbox.New[int](1)
		p.Go("S", func() { _ = b.Send(background, 1); _ = b.Send(background, 2) })
		p.Go("R", func() {
			for range 2 {
				v, _ := b.Receive(background)
				p.Printf("%d", v)
			}
		})
	}, "12")

	check(t, "room-wakes-a-sender", complete, func(p *explore.Program) {
		b := mailbox.New[int](1)
		p.Go("S", func() { _ = b.Send(background, 1); _ = b.Send(background, 2) })
		p.Go("R", func() { _, _ = b.Receive(background) })
	})
}
