package wait

import "github.com/cerrojo-go/cerrojo/internal/cpu"

// Guard is the spinlock around a primitive's queues. Nothing blocks or wakes a
// goroutine while holding one. It never sleeps, since synctest would take that for
// a real wait.
//
// Whoever gets there first takes it, until a contender has spun in vain. That one
// draws a ticket and reserves the guard, and an older ticket displaces a younger.
// So a goroutine that takes the guard again and again starves nobody.
type Guard struct {
	hook guardHook
	// The low byte is 1 while it is held. The rest is the ticket that it is
	// reserved for, or 0.
	word cpu.Word
}

const (
	guardHeld  = 1
	ticketUnit = 1 << 8
)

// tickets orders the contenders of all guards. It wraps, which can upset an order
// but never exclusion.
var tickets cpu.Quiet

// Lock takes the guard.
func (g *Guard) Lock() {
	if cpu.Exploring && g.hook.lock() {
		return
	}
	if !g.word.CompareAndSwap(0, guardHeld) {
		g.lockSlow()
	}
}

// TryLock takes the guard if that needs no spin.
func (g *Guard) TryLock() bool {
	return cpu.Exploring && g.hook.lock() || g.word.CompareAndSwap(0, guardHeld)
}

func (g *Guard) lockSlow() {
	if g.spin(0) {
		return
	}
	ticket := max(drawTicket()*ticketUnit, ticketUnit)
	var poll uint32
	// A goroutine that yields with the reservation stops everyone ahead of it in the run queue. So it spins
	// first. If the holder may be on another processor, and has only stalled, it also gives the reservation
	// up for its first yield.
	for yields := 0; !g.try(ticket); yields++ {
		if g.word.Load()&^guardHeld == ticket {
			if g.spin(ticket) {
				return
			}
			if yields == 0 && cpu.Procs() > 1 && !g.word.CompareAndSwap(ticket|guardHeld, guardHeld) {
				continue
			}
		}
		cpu.YieldAgain(&poll, yields)
	}
}

// spin outlasts a holder that is running, unless it keeps taking the guard again.
func (g *Guard) spin(ticket uint32) bool {
	for gap := cpu.RoundTrip; gap < cpu.Stall && cpu.Procs() > 1; gap *= 2 {
		cpu.Spin(gap)
		if g.try(ticket) {
			return true
		}
	}
	return false
}

// try takes the guard if it is free and not reserved for an older ticket. If it is
// held, a ticket other than 0 reserves it.
func (g *Guard) try(ticket uint32) bool {
	for {
		s := g.word.Load()
		reserved := s &^ guardHeld
		switch {
		case reserved != 0 && (ticket == 0 || int32(reserved-ticket) < 0):
			return false
		case s&guardHeld == 0:
			if g.word.CompareAndSwap(s, guardHeld) {
				return true
			}
		case reserved == ticket || g.word.CompareAndSwap(s, ticket|guardHeld):
			return false
		}
	}
}

// Unlock gives the guard up.
func (g *Guard) Unlock() {
	if cpu.Exploring && g.hook.unlock() {
		return
	}
	g.word.ReleaseLowByte()
}
