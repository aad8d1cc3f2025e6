// Package policy decides when a goroutine spins, barges, hands over and yields. Package wait
// does the queueing and the parking. A wrong guess here costs time, and never a wake-up.
//
// # Six rules
//
// 1. Spin. Parking costs more than a short section, so a call that finds the lock taken spins
// first. Each lock has a score, which goes up for a spin that succeeds and down for one that runs
// out. From 0 up the spin lasts 3 to 24 µs. Below 0 we say that the lock's holders block. A call
// then spins for 3 µs if the runtime says that this delays nobody, and otherwise not at all.
//
// 2. Park. When its spin is over, the call joins a FIFO queue and parks. It does not yield instead,
// since it would go behind every goroutine that can run, where a woken one goes ahead of them.
// Nobody is woken before a release, except in the mode Chained.
//
// 3. Barge. A lock that is handed to a sleeper stands idle until that sleeper gets a processor. So a
// release only wakes the head of the queue, which stays there and competes with the goroutines that
// are running. Once the head has waited 1 ms, or has lost four times, it is starving. Barging then
// stops, and the next release is a handoff.
//
// 4. Yield. After a handoff the releaser yields to the goroutines of its own processor, so that the new
// holder runs at once. One of those may be CPU-bound, so it does that only if the waiter has been
// overtaken, or the queue is deep, or others queue and this processor has nothing else to run.
// yieldTo has the one case in which it yields to everyone.
//
// 5. Deep queues. In a long queue every waiter is starving by the time that it is the head, so every
// release would be a handoff, for ever. There each handoff is followed by a short spell of barging, a few
// times as long as the handoff took. There is none if the last holder blocked: barging then gains
// nothing, and leaves every processor idle. The score cannot tell that here, since nobody spins.
//
// 6. Convoys. The strictly FIFO types cannot allow barging. When their handoffs come in quick
// succession, releasers yield, locally and a bounded number of times, until the queue has drained.
//
// Rule 1 is in spin.go, 2 to 5 are in this file, and 6 is in convoy.go. The numbers are in tuning.go.
package policy

import (
	"context"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Gate is a FIFO queue that running goroutines may overtake for a bounded time.
type Gate struct {
	State cpu.Word
	Guard wait.Guard
	queue wait.List[Entry]
}

// The bits of Gate.State. The first three describe the head of the queue, and
// change only under the guard.
const (
	// Queued sends a release down its slow path. Wrongly set is harmless.
	Queued = 1 << iota
	// awake lets that release do nothing, unless the head is starving: it will look
	// again before it parks. Wrongly clear is harmless.
	awake
	// Starving stops barging: the resource is reserved for the head.
	Starving
	// handedOff stops spinning: the new holder may still be waiting for the
	// spinner's own processor. Either error is harmless.
	handedOff
	// Held is the lock itself, if the gate is a Lock's.
	Held

	headBits = Queued | awake | Starving
	// All the bits above Held count how often the head has been overtaken since it was woken. They wrap harmlessly.
	overtakes = 1<<32 - Held<<1
)

// oneOvertake is the unit of that count. An exploration of a user's program keeps to the top two bits,
// so that a program that never ends has few states.
func oneOvertake() uint32 {
	if cpu.Coarse() {
		return 1 << 30
	}
	return Held << 1
}

// A Mode says how long a waiter may be overtaken.
type Mode uint8

// The modes.
const (
	Barging Mode = iota // until it is starving
	Chained             // the same, but if holders block, it wakes the next head as it takes the resource
	Strict              // never: it counts as starving from the start
)

// An Entry is what a Gate knows of a waiter.
type Entry struct {
	// It starves at since plus the threshold. That is its arrival, unless a spell has moved it.
	// Once it has been handed the resource, it is the time of that.
	since     time.Duration
	holdBegan time.Duration // when the holder who is ahead of it came out of a handoff, or else 0
	mode      Mode
	losses    uint8 // how often it has been woken in vain
	starving  bool
	running   bool // it is the one that holds the guard
	handedOff bool
}

// A Waiter is a call that waits at a Gate, or that one may adopt.
type Waiter = wait.Waiter[Entry]

// Waiters recycles them.
var Waiters wait.Waiters[Entry]

// A Resource is what the goroutines at a Gate compete for.
type Resource interface {
	// Free reports whether Take would succeed now.
	Free() bool
	// Take takes the resource, unless it is not free. If a waiter may be Strict, it must also
	// fail, in the same atomic step, if Starving is set.
	Take() bool
	// Settle runs under the guard whenever the queue may have to move. It calls
	// Gate.Serve, along with whatever else the owner keeps under that guard.
	Settle() wait.Batch
}

// Len returns the length of the queue. It needs the guard.
func (g *Gate) Len() int { return g.queue.Len() }

// Waiting returns the length of the queue. It takes the guard.
func (g *Gate) Waiting() int {
	g.Guard.Lock()
	defer g.Guard.Unlock()
	return g.queue.Len()
}

// Acquire takes r after a first attempt has failed: it spins, and then queues.
func (g *Gate) Acquire(ctx context.Context, r Resource, mode Mode) error {
	const hopeless = Starving | handedOff
	for spin := Spin(g); g.State.Load()&hopeless == 0 && spin.Pause(); {
		if r.Free() && g.State.Load()&hopeless == 0 {
			if err := wait.Err(ctx, "policy"); err != nil {
				return err
			}
			if r.Take() {
				return nil
			}
		}
	}
	w := Waiters.New(ctx)
	w.Data = newEntry(mode)
	if _, isLock := r.(Profiled); isLock {
		w.Profile()
	}
	g.Guard.Lock()
	g.queue.Push(w)
	if g.queue.First() != w {
		g.Guard.Unlock() // the head has sent releases down their slow path already
	} else if g.compete(w, r) {
		return w.End()
	}
	g.Await(w, r)
	return w.End()
}

func newEntry(mode Mode) Entry {
	if mode == Strict {
		return Entry{mode: Strict, starving: true}
	}
	return Entry{mode: mode, since: cpu.Now()}
}

// Await parks and competes until w has r or is cancelled. w is in the queue, or in
// another under the same guard from which it may be adopted.
func (g *Gate) Await(w *Waiter, r Resource) {
	for {
		if !w.Park() {
			w.Withdraw(&g.Guard, r.Settle)
		}
		if w.Final() {
			break
		}
		// For as long as the head is awake, releases need not wake anyone.
		for spin := Spin(g); !r.Free() && !g.HandedOff() && spin.Pause(); {
		}
		g.Guard.Lock()
		w.Data.losses++
		if g.compete(w, r) {
			break
		}
	}
	if e := &w.Data; e.handedOff {
		g.Running()
		if e.starving && e.mode != Strict {
			g.afterHandoff(e)
		}
	}
}

// compete lets w, which is running and holds the guard, take r if its turn has come.
// It gives the guard up, and reports whether the wait is over.
func (g *Gate) compete(w *Waiter, r Resource) (over bool) {
	var b wait.Batch
	if !w.Decided() {
		w.Rearm()
		w.Data.running = true
		b = r.Settle()
		w.Data.running = false
	}
	over = w.Decided()
	g.Guard.Unlock()
	b.Wake()
	return over
}

// Released follows a release of r that did not go through State.
func (g *Gate) Released(r Resource) {
	if g.State.Load()&Queued != 0 {
		g.released(g.State.Add(oneOvertake()), r)
	}
}

// released follows a release of r that has been counted, and has left State at s.
func (g *Gate) released(s uint32, r Resource) {
	if timeToLook(s) || headParked(s) {
		g.SettleAndYield(r)
	}
}

// CountOvertake counts a release, and reports whether it is time to read the clock for those
// who have been woken.
func (g *Gate) CountOvertake() bool { return timeToLook(g.State.Add(oneOvertake())) }

// A woken head may be getting no processor, so releases read the clock for it: the 2nd, the
// 4th, the 8th and then every 16th.
func timeToLook(s uint32) bool {
	n := s / oneOvertake()
	return n%lookEvery == 0 || n > 1 && n&(n-1) == 0
}

// HeadParked reports whether there is a head that only a release can serve.
func (g *Gate) HeadParked() bool { return headParked(g.State.Load()) }

func headParked(s uint32) bool { return s&Queued != 0 && s&(awake|Starving) != awake }

// Settle takes the guard and moves the queue.
func (g *Gate) Settle(r Resource) { g.settle(r, false) }

// SettleAndYield is Settle for a caller who has just released r.
func (g *Gate) SettleAndYield(r Resource) { g.settle(r, true) }

func (g *Gate) settle(r Resource, released bool) {
	g.Guard.Lock()
	g.Guard.Protects(r)
	if released {
		g.Age()
	}
	b := r.Settle()
	g.Guard.Unlock()
	b.Wake()
	if released && b.Yield == wait.YieldLocally {
		cpu.YieldLocally()
	} else if released && b.Yield == wait.YieldGlobally {
		cpu.Yield()
	}
}

// Age reads the clock for the head. Whatever frees the resource must lead here, since that is
// when the head can be overtaken. It needs the guard.
func (g *Gate) Age() {
	if w := g.queue.Live(); w != nil {
		w.Data.age()
	}
}

func (e *Entry) age() { e.starving = e.starving || cpu.Passed(e.since, StarvationThreshold) }

// Serve moves the queue as far as r allows. It needs the guard.
func (g *Gate) Serve(r Resource) (b wait.Batch) {
	chain := false
	for w := g.queue.First(); w != nil; w = g.queue.First() {
		e := &w.Data
		e.starving = e.starving || e.losses >= MaxLosses
		// Publish, then look. A release frees r and then reads State, so at
		// least one of us sees the other.
		g.publish(bitsOf(w), headBits)
		switch {
		case !r.Free():
			if chain && !w.Woken() {
				g.wake(w, &b)
			}
			return b
		case w.Cancelled():
			w.Drop()
		case e.running || e.starving:
			if !r.Take() {
				return b // overtaken; that holder's release comes here again
			}
			chain = e.running && e.mode == Chained && scoreOf(g).Load() < 0
			g.grant(w, &b)
		case w.Woken():
			return b
		default:
			g.wake(w, &b)
			return b
		}
	}
	g.publish(0, headBits)
	return b
}

// wake has the head try again, and starts its count of overtakes.
func (g *Gate) wake(head *Waiter, b *wait.Batch) {
	head.Notify(b)
	g.publish(bitsOf(head), headBits|overtakes)
}

// publish replaces the bits of State that are in mask. Only the holder of the guard
// changes the head's bits, so one add does it. A compare-and-swap could lose to a
// barging goroutine for ever.
func (g *Gate) publish(bits, mask uint32) {
	if old := g.State.Load() & mask; old != bits {
		g.State.Add(bits - old)
	}
}

// bitsOf describes w as the head of the queue.
func bitsOf(w *Waiter) uint32 {
	bits := uint32(Queued)
	if w.Woken() {
		bits |= awake
	}
	if w.Data.starving {
		bits |= Starving
	}
	return bits
}

// grant ends the wait of the head, for which the resource has been taken.
func (g *Gate) grant(w *Waiter, b *wait.Batch) {
	e := &w.Data
	if next := g.queue.After(w); next != nil && !next.Data.starving {
		next.Data.since = max(next.Data.since, e.since) // a spell of barging outlasts its head
		if e.starving {
			next.Data.age() // so that nobody barges between two handoffs in a row
		}
	}
	if e.running {
		w.Grant(new(wait.Batch)) // it is the caller, so that wake-up is not sent
		return
	}
	e.handedOff = true
	g.HandOff()
	if e.starving && e.mode != Strict {
		e.since = cpu.Now()
		b.Yield = max(b.Yield, g.yieldTo(w))
	}
	w.Grant(b)
}

// yieldTo is rule 4.
func (g *Gate) yieldTo(head *Waiter) wait.Yield {
	switch deep := g.isDeep(minSpell, 0); {
	case deep && head.Woken():
		// It has got no processor in all its wait. The lock's users are nearly all parked, and after a
		// local yield they would lose their share of the processors to whatever else can run.
		return wait.YieldGlobally
	case deep, head.Woken(), head.Data.losses > 0, g.queue.Len() > 1 && cpu.CanSpin():
		return wait.YieldLocally
	}
	return 0
}

// isDeep reports whether spells of that length, one for each waiter, would add up to more than the
// threshold. If not, the queue catches up without them. others wait outside it.
func (g *Gate) isDeep(spell time.Duration, others int) bool {
	return time.Duration(g.queue.Len()+others) > StarvationThreshold/spell
}

// afterHandoff is rule 5, for a starving waiter who has been handed the resource and runs again.
func (g *Gate) afterHandoff(e *Entry) {
	if g.State.Load()&Starving == 0 {
		return
	}
	took, lastHold := cpu.Since(e.since), e.since-e.holdBegan
	now := e.since + took
	g.Guard.Lock()
	if head := g.queue.First(); head != nil {
		head.Data.holdBegan = now
	}
	if lastHold >= 0 && lastHold < max(shortHold, took) { // a synctest bubble's clock is below 0
		g.AllowBarging(now, spellFactor*took, 0)
	}
	g.Guard.Unlock()
}

// AllowBarging starts a spell in which the head does not count as starving, if the queue is deep with
// others more. Its length is kept between minSpell and maxSpell. It needs the guard.
func (g *Gate) AllowBarging(now, spell time.Duration, others int) {
	spell = min(max(spell, minSpell), maxSpell)
	if head := g.queue.First(); head != nil && g.isDeep(spell, others) {
		head.Data.starving = head.Data.mode == Strict || head.Data.losses >= MaxLosses
		head.Data.since = now + spell - StarvationThreshold
		g.publish(bitsOf(head), headBits)
	}
}

// HandOff tells spinners that the resource has gone to a waiter who is not running yet.
// That waiter calls Running.
func (g *Gate) HandOff() { g.State.Set(handedOff) }

// HandedOff reports whether the holder may not be running yet.
func (g *Gate) HandedOff() bool { return g.State.Load()&handedOff != 0 }

// Running tells spinners that the holder is running again.
func (g *Gate) Running() { g.State.Clear(handedOff) }
