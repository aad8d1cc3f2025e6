package mutex

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Mutex is a mutual exclusion lock whose waits can be cancelled. Choose it
// unless you have measured a reason for another lock. The zero value is
// unlocked. It must not be copied after first use.
//
// Sleepers queue in FIFO order. Running goroutines may overtake them until the
// first has waited about 1 ms, or has woken in vain a few times; then the lock
// is handed to it.
//
// Each Unlock happens before the next successful Lock, TryLock or LockContext
// returns. A call that fails orders nothing.
type Mutex struct {
	// The lock is the Held bit of the gate's state word. The gate has the rest:
	//
	//	Held  Queued  Reserved
	//	 0      0        0      free
	//	 1      0        0      held; Unlock is one add
	//	 1      1        0      held; Unlock makes sure that the head is awake
	//	 0      1        0      free; the head is awake and may be overtaken
	//	 1      1        1      held; Unlock hands over to the head
	//	 0      1        1      on its way to the head
	gate wait.Gate
}

const (
	taken  = wait.Held | wait.Reserved // either turns a newcomer away
	unheld = 1<<32 - wait.Held         // minus Held
)

// Lock locks m, waiting as long as it takes.
func (m *Mutex) Lock() {
	if !m.gate.State.CompareAndSwap(0, wait.Held) {
		m.lockSlow()
	}
}

func (m *Mutex) lockSlow() {
	if s := m.gate.State.Load(); s&taken != 0 || !m.gate.Hold(s) {
		_ = m.gate.Acquire(context.Background(), (*lockBit)(m)) // it cannot be cancelled
	}
}

// LockContext locks m and returns nil, or returns ctx.Err() without the lock.
func (m *Mutex) LockContext(ctx context.Context) error {
	s := m.gate.State.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if s&taken == 0 && m.gate.Hold(s) {
		return nil
	}
	return m.gate.Acquire(ctx, (*lockBit)(m))
}

// TryLock locks m if it can without waiting, and reports whether it did.
func (m *Mutex) TryLock() bool { return m.gate.Try((*lockBit)(m)) }

// Unlock unlocks m, whichever goroutine locked it. It panics if m is unlocked.
func (m *Mutex) Unlock() {
	if s := m.gate.State.Add(unheld); s != 0 {
		m.unlockSlow(s)
	}
}

func (m *Mutex) unlockSlow(s uint32) {
	if s&wait.Held != 0 {
		// The subtraction borrowed, and so locked a free mutex. Undo that, and
		// serve anyone who has queued because of it.
		m.gate.Counted(m.gate.State.Add(wait.Held), (*lockBit)(m))
		panic("mutex: unlock of unlocked Mutex")
	}
	if s&wait.Queued != 0 {
		m.gate.Counted(s, (*lockBit)(m))
	}
}

// Locked reports whether some goroutine holds m. It is for assertions and
// gauges: the answer may be stale at once.
func (m *Mutex) Locked() bool { return m.gate.State.Load()&wait.Held != 0 }

// Waiting returns how many goroutines are queued for m.
func (m *Mutex) Waiting() int { return m.gate.Waiting() }

// lockBit is a Mutex as its gate sees it.
type lockBit Mutex

func (l *lockBit) Free() bool { return l.gate.State.Load()&wait.Held == 0 }

func (l *lockBit) Take() bool {
	for {
		s := l.gate.State.Load()
		if s&wait.Held != 0 {
			return false
		}
		if l.gate.Hold(s) {
			return true
		}
	}
}

func (l *lockBit) Settle() wait.Batch { return l.gate.Serve(l) }
