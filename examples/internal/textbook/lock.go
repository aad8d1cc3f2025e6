// Package textbook has the classic locks as the books write them, on Vars, so that a
// trace shows each of their variables. The ones to use are in package spinlock.
package textbook

import "github.com/cerrojo-go/cerrojo/explore"

// A Lock makes the entry and exit code of n processes. The entry code says when its
// doorway ends: the first part, which never waits.
type Lock func(p *explore.Program, n int) (enter func(i int, doorwayEnds func()), exit func(i int))

// Protocol is the lock for a caller who does not ask about the doorway.
func (l Lock) Protocol(p *explore.Program, n int) (enter, exit func(i int)) {
	start, exit := l(p, n)
	return func(i int) { start(i, func() {}) }, exit
}
