package rwlock

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Every lock here keeps this in one word, a cpu.Quiet, so that readers do not look ordered
// among themselves to the race detector. From the lowest bit up:
const (
	// flagBits belong to the algorithm.
	flagBits = 6
	// reader is the unit of a signed count of readers. RLock adds before it looks,
	// so the count may include a reader who is about to back out.
	reader = 1 << flagBits
	// negative is that count's sign. Only a surplus RUnlock sets it, and undoes that.
	negative = writing >> 1
	// writing: a writer holds the lock.
	writing = 1 << 43
	// rounds is the rest: a count of releases, for the spin policy alone. It wraps.
	rounds = -writing << 1
	// round is its unit. An exploration does not count, or no two states would be equal.
	round = -rounds * wait.Metering
)

const (
	surplusUnlock    = "rwlock: Unlock of a lock that is not write-locked"
	surplusDowngrade = "rwlock: Downgrade of a lock that is not write-locked"
	surplusRUnlock   = "rwlock: RUnlock of a lock that is not read-locked"
)

func readers(s int64) int64 { return (s&(negative-1) - s&negative) >> flagBits }

func writable(s int64) bool { return s&(writing|(writing-reader)) == 0 }

func roundsOf(s int64) uint32 { return uint32(uint64(s) / -rounds) }

// idle returns what state would be if nobody held or wanted the lock.
func idle(state *cpu.Quiet) int64 {
	if round == 0 {
		return 0
	}
	return state.Load() & rounds
}

// meter is a state word as a wait.Meter.
type meter cpu.Quiet

func (m *meter) Rounds() uint32 { return roundsOf((*cpu.Quiet)(m).Load()) }

func spinOn(state *cpu.Quiet) wait.Spinner { return wait.Spin(state, wait.Eager, (*meter)(state)) }

// edges tells the race detector what the state word hides from it.
type edges struct {
	wrote, read race.Edge
}

func (e *edges) beginWrite() {
	e.wrote.Acquire()
	e.read.Acquire()
}
