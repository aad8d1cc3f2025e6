package monitor

import (
	"context"
	"fmt"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Discipline says who runs after a signal.
type Discipline int

// Under every discipline but Mesa, the signalled goroutine runs next and finds
// the state as the signaller left it, so "if" is enough around a wait.
const (
	// Mesa is signal and continue (Lampson and Redell, 1980). The signalled
	// goroutine moves to the entry queue, and must test its condition again.
	Mesa Discipline = iota
	// Hoare is signal and urgent wait (Hoare, 1974). The signaller steps aside,
	// and comes back before anyone new.
	Hoare
	// SignalAndWait has the signaller rejoin the back of the entry queue.
	SignalAndWait
	// SignalAndExit (Brinch Hansen) hands over at the signaller's Exit, where the
	// condition must still hold. A wait or another signal before that panics.
	SignalAndExit
)

// A Monitor lets one goroutine at a time inside, and lets it wait there for a
// condition. Choose it over a [Region] when you want to say who is woken, or to
// study a discipline. The zero value is an empty Mesa monitor.
//
// Entry is strictly FIFO under every discipline but Mesa; the package comment has
// the whole order. Whatever a goroutine does inside happens before the next one
// to get the monitor runs.
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/monitor/classic.Monitor]. This one adds three
// more disciplines, automatic signals and an invariant. Its waits can also be cancelled.
type Monitor struct {
	node       lockgraph.Node
	door       policy.Lock // its guard is also the guard of the conditions and of awaiters
	discipline Discipline
	invariant  cpu.Pointer[func() error]
	awaiters   wait.List[predicate]

	// The rest belongs to whoever is inside.
	urgent    wait.List[policy.Entry] // Hoare: the signallers
	signalled bool                    // SignalAndExit: the one inside has signalled,
	heir      wait.Batch              // and whom
	awaited   bool                    // awaiters may have someone in it
	subject   any                     // a Region's *T, for its predicates
}

// New returns an empty monitor. It panics if d is none of the four disciplines.
func New(d Discipline) *Monitor {
	if d < Mesa || d > SignalAndExit {
		panic(fmt.Sprintf("monitor: unknown discipline %d", d))
	}
	return &Monitor{discipline: d}
}

func (m *Monitor) mode() policy.Mode {
	if m.discipline == Mesa {
		// Signalled waiters stay parked, so while a holder blocks none of the monitor's users may be
		// running. Its processor would then go to a CPU-bound goroutine, for a whole time slice.
		return policy.Chained
	}
	return policy.Strict
}

// Enter goes inside, waiting as long as it takes.
func (m *Monitor) Enter() {
	if lockgraph.Enabled {
		defer m.node.Wait(lockgraph.Write).End(nil)
	}
	m.door.Lock(m.mode())
}

// EnterContext goes inside and returns nil, or returns ctx.Err() without entering.
func (m *Monitor) EnterContext(ctx context.Context) (err error) {
	if lockgraph.Enabled {
		defer m.node.Want(ctx, lockgraph.Write).End(&err)
	}
	return m.door.LockContext(ctx, pkg, m.mode())
}

// TryEnter goes inside if it can without waiting, and reports whether it did.
func (m *Monitor) TryEnter() (ok bool) {
	if lockgraph.Enabled {
		defer m.node.Tried(lockgraph.Write, &ok)
	}
	return m.door.TryLock()
}

// Exit leaves the monitor, whichever goroutine entered. It panics if nobody is
// inside. If the invariant fails, it leaves and then panics.
func (m *Monitor) Exit() {
	m.mustBeInside("Exit")
	defer m.leave()
	m.checkInvariant()
}

// Do calls body inside the monitor. If body panics or ends its goroutine, Do
// leaves without checking the invariant.
func (m *Monitor) Do(body func()) {
	if body == nil {
		panic(nilFunction)
	}
	m.Enter()
	returned := false
	defer func() {
		if !returned && !m.door.Free() {
			m.leave()
		}
	}()
	body()
	returned = true
	m.Exit()
}

const (
	nilFunction  = "monitor: nil function"
	nobodyInside = "monitor: Exit while nobody is inside"
)

// SetInvariant sets a check that must pass whenever the monitor changes hands. nil
// removes the check. It is called inside the monitor: at Exit, before a wait blocks,
// and before a signal that passes the monitor on at once. If it returns an error, that
// call panics with the error. Exit releases the monitor before it panics; a wait or a
// signal panics with the monitor still held.
func (m *Monitor) SetInvariant(invariant func() error) {
	if invariant == nil {
		m.invariant.Store(nil)
	} else {
		m.invariant.Store(&invariant)
	}
}

// Waiting returns how many goroutines are in the entry queue.
func (m *Monitor) Waiting() int { return m.door.Waiting() }

func (m *Monitor) checkInvariant() {
	if invariant := m.invariant.Load(); invariant != nil {
		if err := (*invariant)(); err != nil {
			panic(err)
		}
	}
}

func (m *Monitor) mustBeInside(call string) {
	if m.door.Free() {
		panic("monitor: " + call + " while nobody is inside")
	}
}

// mustBeActive is the check before a wait or a signal.
func (m *Monitor) mustBeActive(call string) {
	m.mustBeInside(call)
	if m.signalled {
		panic("monitor: " + call + " after a Signal under SignalAndExit")
	}
}

// giveUp passes the monitor on. The door stays shut during a handover, so nobody
// can come between. self is the caller's own place among the awaiters, or nil.
func (m *Monitor) giveUp(self *wait.Waiter[predicate]) {
	var next wait.Batch
	if m.signalled {
		next, m.heir, m.signalled = m.heir, wait.Batch{}, false
	}
	if w := m.urgent.First(); w != nil {
		w.Grant(&next)
	}
	if next.Empty() && m.awaited {
		next = m.firstReady(self)
	}
	if next.Empty() {
		m.door.Unlock(nobodyInside)
		return
	}
	m.handOff(next)
}

// handOff wakes the goroutine that has been granted the monitor.
func (m *Monitor) handOff(next wait.Batch) {
	policy.Charge(&m.door.Guard, &m.door)
	m.door.HandOff()
	next.Wake()
}

// leave is giveUp for good.
func (m *Monitor) leave() {
	if lockgraph.Enabled {
		m.node.Release(lockgraph.Write)
	}
	m.giveUp(nil)
}
