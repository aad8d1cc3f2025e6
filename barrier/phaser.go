package barrier

import (
	"context"
	"math"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Phaser is a barrier whose parties come and go, and for which arriving and
// waiting are separate calls. Choose it over [Cyclic] when the number of parties
// changes, when a party has work to do between the two, or when one that gives up
// must not disturb the others. The zero value has no parties.
//
// Phases count from 0. A phase is over when as many have arrived as there are
// parties, and all who await it are released together. Each Arrive and Leave
// happens before any successful Await of its phase, or a later one, returns.
type Phaser struct {
	phase   cpu.Uint64 // changes only under the guard
	guard   wait.Guard
	parties int
	arrived int
	queue   wait.Ranked[uint64] // by the phase awaited
}

// NewPhaser returns a phaser at phase 0. It panics if parties is negative.
func NewPhaser(parties int) *Phaser {
	if parties < 0 {
		panic("barrier: negative number of parties")
	}
	return &Phaser{parties: parties}
}

// Register adds a party, which the current phase will wait for, and returns that
// phase. A phaser that has lost all its parties starts again from where it stopped.
func (p *Phaser) Register() (phase uint64) {
	p.guard.Lock()
	defer p.guard.Unlock()
	if p.parties == math.MaxInt {
		panic("barrier: number of parties would overflow")
	}
	p.parties++
	return p.phase.Load()
}

// Arrive counts one arrival without waiting, and returns the phase that it
// arrived at. It panics if there are no parties.
func (p *Phaser) Arrive() (phase uint64) { return p.arrive(false) }

// Leave is Arrive, and also removes the party from later phases.
func (p *Phaser) Leave() (phase uint64) { return p.arrive(true) }

func (p *Phaser) arrive(leave bool) uint64 {
	p.guard.Lock()
	switch {
	case p.parties == 0:
		p.guard.Unlock()
		panic("barrier: arrival at a Phaser with no parties")
	case leave:
		p.parties--
	default:
		p.arrived++
	}
	phase := p.phase.Load()
	if p.arrived == p.parties {
		p.arrived = 0
		p.phase.Store(phase + 1)
	}
	p.release()
	return phase
}

// release wakes those whose phase is over, and gives up the guard.
func (p *Phaser) release() {
	var b wait.Batch
	phase := p.phase.Load()
	for w := p.queue.Live(); w != nil && w.Data < phase; w = p.queue.Live() {
		w.Grant(&b)
	}
	p.guard.Unlock()
	b.Wake()
}

// Await returns nil once the given phase, which may lie ahead, is over. If ctx is
// done first it returns ctx.Err() and changes nothing. The caller need not be a party.
func (p *Phaser) Await(ctx context.Context, phase uint64) error {
	now := p.phase.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil || now > phase {
		return err
	}
	if now == phase && fits(p.Parties()) && spinUntil(&p.phase, phase+1) {
		return wait.Err(ctx, pkg)
	}
	w := waiters.New(ctx)
	w.Data = phase
	p.guard.Lock()
	p.queue.Push(w, int64(min(phase, math.MaxInt64))) // no phaser gets that far
	p.release()                                       // the phase may have ended meanwhile
	if !w.Park() {
		w.Withdraw(&p.guard, nil)
	}
	return w.End()
}

// Phase returns the current phase, which is the number of phases that are over.
func (p *Phaser) Phase() uint64 { return p.phase.Load() }

// Parties returns the number of parties.
func (p *Phaser) Parties() int {
	p.guard.Lock()
	defer p.guard.Unlock()
	return p.parties
}

// Waiting returns how many goroutines are queued in Await.
func (p *Phaser) Waiting() int {
	p.guard.Lock()
	defer p.guard.Unlock()
	return p.queue.Len()
}
