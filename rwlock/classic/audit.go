package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/semaphore/classic"
)

// An audit is no part of either algorithm. It makes the zero value work, catches an unlock
// that has no lock, and keeps the race detector honest.
//
// Readers pass through the same semaphores, so the detector would take each for ordered after
// the last, and miss two that write. So the semaphores are hidden from it, and the counts that
// they guard are norace. It is told the edges that the lock promises instead.
type audit struct {
	started, writer cpu.Word
	readers         cpu.Int64
	wrote, read     race.Edge
}

// startAtOne gives each semaphore the value 1, the first time that it is called. Whoever
// is quicker than that sleeps until the signal.
func (a *audit) startAtOne(semaphores ...*classic.Semaphore) {
	race.Disable()
	defer race.Enable()
	first := a.started.Swap(1) == 0
	if first {
		for _, s := range semaphores {
			s.Signal()
		}
	}
}

// arrive begins an RLock or a Lock, which ends with reads or writes.
func (a *audit) arrive() *audit {
	race.Disable()
	return a
}

func (a *audit) reads() {
	a.readers.Add(1)
	race.Enable()
	a.wrote.Acquire()
}

func (a *audit) writes() {
	a.writer.Store(1)
	race.Enable()
	a.wrote.Acquire()
	a.read.Acquire()
}

// stopReading begins an RUnlock, which ends with gone.
func (a *audit) stopReading() *audit {
	a.read.Release()
	race.Disable()
	for n := a.readers.Load(); n > 0; n = a.readers.Load() {
		if a.readers.CompareAndSwap(n, n-1) {
			return a
		}
	}
	race.Enable()
	panic("classic: RUnlock of a lock that is not read-locked")
}

// stopWriting begins an Unlock, which ends with gone.
func (a *audit) stopWriting() *audit {
	a.wrote.Release()
	race.Disable()
	held := a.writer.Swap(0) == 1
	if !held {
		race.Enable()
		panic("classic: Unlock of a lock that is not write-locked")
	}
	return a
}

func (*audit) gone() { race.Enable() }
