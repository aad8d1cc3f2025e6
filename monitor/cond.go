package monitor

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Cond is a condition variable of one [Monitor]: a queue in which goroutines
// wait, outside the monitor, for a signal. Choose it over [Monitor.Await] when
// the signaller knows whom to wake, or when there are many waiters. Every method
// but Waiting must be called inside the monitor.
//
// The lowest rank wakes first, and ties in FIFO order. A signal with no waiter is
// lost. A signal happens before the return of the wait that it ends.
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/monitor/classic.Cond]. This one adds ranks,
// Broadcast and cancellation. A waiter also joins the queue before it gives the monitor up, so nobody
// overtakes it on the way.
type Cond struct {
	_       cpu.NoCopy
	monitor *Monitor
	queue   wait.Ranked[policy.Entry] // under the monitor's guard
	// waited lets a signal skip the guard. It belongs to whoever is inside. Wrongly set is harmless.
	waited bool
}

// NewCond returns a new condition of m.
func (m *Monitor) NewCond() *Cond { return &Cond{monitor: m} }

func (c *Cond) owner() *Monitor {
	if c.monitor == nil {
		panic("monitor: a Cond must come from NewCond")
	}
	cpu.Label(c)
	return c.monitor
}

// Wait gives the monitor up until a signal, and returns inside it. Its rank is 0.
func (c *Cond) Wait() {
	_ = c.WaitPriority(context.Background(), 0) // it cannot be cancelled
}

// WaitContext is Wait, but returns ctx.Err() if ctx is done first. It returns inside
// the monitor whatever the result. A wait that fails does not consume a signal.
func (c *Cond) WaitContext(ctx context.Context) error { return c.WaitPriority(ctx, 0) }

// WaitPriority is WaitContext with a rank. The lowest rank wakes first.
func (c *Cond) WaitPriority(ctx context.Context, rank int) error {
	m := c.owner()
	m.mustBeActive("wait")
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	m.checkInvariant()
	if lockgraph.Enabled {
		defer m.node.StepAside(context.Background()).End(nil)
	}

	w := policy.Waiters.New(ctx)
	m.door.Guard.Lock()
	c.queue.Push(w, int64(rank))
	m.door.Guard.Unlock()
	c.waited = true
	m.giveUp(nil)

	if m.discipline == Mesa {
		m.door.Await(w, &m.door) // a signal only moves us to the door
	} else {
		if !w.Park() { // a signal comes with the monitor
			w.Withdraw(&m.door.Guard, nil)
		}
		if w.Served() {
			m.door.Running()
		}
	}
	if !w.Served() {
		m.door.Lock(m.mode()) // before End, which calls into ctx and so may panic
	}
	return w.End()
}

// Signal wakes the first waiter, if there is one. The monitor's [Discipline]
// says which of the two runs next.
func (c *Cond) Signal() {
	m := c.owner()
	m.mustBeActive("Signal")
	if lockgraph.Enabled && (m.discipline == Hoare || m.discipline == SignalAndWait) {
		defer m.node.StepAside(context.Background()).End(nil)
	}
	switch m.discipline {
	case Mesa:
		c.moveToDoor(false)

	case Hoare:
		next := c.takeForHandover()
		if !next.Empty() {
			me := policy.Waiters.New(context.Background())
			m.urgent.Push(me)
			m.handOff(next)
			me.Park()
			me.Free()
			m.door.Running()
		}

	case SignalAndWait:
		next := c.takeForHandover()
		if !next.Empty() {
			me := policy.Waiters.New(context.Background())
			me.Profile()
			m.door.Guard.Lock()
			m.door.Adopt(me, policy.Strict)
			m.door.Guard.Unlock()
			m.handOff(next)
			m.door.Await(me, &m.door)
			me.Free()
		}

	case SignalAndExit:
		m.signalled, m.heir = true, c.take()
	}
}

// Broadcast moves every waiter to the entry queue. It panics under every
// discipline but Mesa, since the monitor cannot be handed to several at once.
func (c *Cond) Broadcast() {
	m := c.owner()
	if m.discipline != Mesa {
		panic("monitor: Broadcast needs the Mesa discipline")
	}
	m.mustBeActive("Broadcast")
	c.moveToDoor(true)
}

// Waiting returns how many goroutines wait for a signal.
func (c *Cond) Waiting() int {
	guard := &c.owner().door.Guard
	guard.Lock()
	defer guard.Unlock()
	return c.queue.Len()
}

func (c *Cond) moveToDoor(all bool) {
	if !c.waited {
		return
	}
	door := &c.monitor.door
	door.Guard.Lock()
	for w := c.queue.Live(); w != nil; w = c.queue.Live() {
		door.Adopt(w, policy.Chained)
		if !all {
			break
		}
	}
	c.waited = c.queue.Len() > 0
	door.Guard.Unlock()
}

// take grants the first waiter, who is past cancelling from then on. It owns the
// monitor once the batch is woken.
func (c *Cond) take() (next wait.Batch) {
	if !c.waited {
		return next
	}
	guard := &c.monitor.door.Guard
	guard.Lock()
	if w := c.queue.Live(); w != nil {
		w.Grant(&next)
	}
	c.waited = c.queue.Len() > 0
	guard.Unlock()
	return next
}

// takeForHandover checks the invariant before it takes, so that a panic leaves
// the waiter in the queue.
func (c *Cond) takeForHandover() wait.Batch {
	if m := c.monitor; m.invariant.Load() != nil {
		m.door.Guard.Lock()
		waited := c.queue.Live() != nil
		m.door.Guard.Unlock()
		if waited {
			m.checkInvariant()
		}
	}
	return c.take()
}
