// Package ids catches misuse of the locks whose callers pass an id, such as
// classic.Peterson. It keeps the checks out of the algorithms, and uses only loads and
// stores.
package ids

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// Max is the most ids that a lock can have. Each operation scans them all.
const Max = 1 << 20

const (
	idle = iota
	trying
	inside
)

// A Set records what each id of one lock is doing. Its methods panic in pkg's name.
type Set []cpu.Word

// New returns a set of n ids.
func New(pkg string, n int) Set {
	if n < 1 || n > Max {
		panic(fmt.Sprintf("%s: %d ids, want 1 to %d", pkg, n, Max))
	}
	return make(Set, n)
}

// Check panics if id is out of range.
func (s Set) Check(pkg string, id int) {
	if id < 0 || id >= len(s) {
		panic(fmt.Sprintf("%s: id %d out of range for a lock with %d ids", pkg, id, len(s)))
	}
}

// Idle reports whether id neither holds nor awaits the lock.
func (s Set) Idle(pkg string, id int) bool {
	s.Check(pkg, id)
	return s[id].Load() == idle
}

// Arrive begins a Lock.
func (s Set) Arrive(pkg string, id int) {
	if !s.Idle(pkg, id) {
		panic(fmt.Sprintf("%s: id %d already holds or awaits the lock", pkg, id))
	}
	s[id].StoreRelease(trying)
}

// Enter ends a Lock.
func (s Set) Enter(id int) { s[id].StoreRelease(inside) }

// Leave begins an Unlock.
func (s Set) Leave(pkg string, id int) {
	s.Check(pkg, id)
	if s[id].Load() != inside {
		panic(fmt.Sprintf("%s: unlock by id %d, which does not hold the lock", pkg, id))
	}
	s[id].StoreRelease(idle)
}
