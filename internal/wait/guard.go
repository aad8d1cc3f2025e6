package wait

import "github.com/cerrojo-go/cerrojo/internal/cpu"

// A contender looks this often, this far apart, before it starts to yield.
const guardSpins, guardPauses = 8, 16

// Guard is the spinlock around a primitive's queues. Nothing blocks or wakes a
// goroutine while holding one.
type Guard struct {
	hook guardHook
	held cpu.Word
}

// Lock takes the guard.
func (g *Guard) Lock() {
	if cpu.Exploring && g.hook.lock() {
		return
	}
	if g.held.Swap(1) != 0 {
		g.lockSlow()
	}
}

// lockSlow never sleeps: synctest would take that for a real wait.
func (g *Guard) lockSlow() {
	for looks := 0; g.held.Load() != 0 || g.held.Swap(1) != 0; looks++ {
		if looks < guardSpins && cpu.Procs() > 1 {
			cpu.Pause(guardPauses)
		} else {
			cpu.Yield()
		}
	}
}

// Unlock gives the guard up.
func (g *Guard) Unlock() {
	if cpu.Exploring && g.hook.unlock() {
		return
	}
	g.held.StoreRelease(0)
}
