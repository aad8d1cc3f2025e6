package barrier

import (
	"testing"
	"testing/synctest"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

// The state has only the low bits of a ticket. Here one waiter outlasts billions that gave up,
// and those bits wrap between a zero and its release.
func TestTicketsWrap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var g WaitGroup
		g.Add(1)
		oldest := Start(g.WaitContext)
		g.guard.Lock()
		g.tickets = 5*(ticketMask+1) - 2
		g.guard.Unlock()
		before := Start(g.WaitContext)

		zero := g.state.Add(-1 << countShift) // the first half of Done
		g.Add(1)
		after := Start(g.WaitContext)
		g.release(zero)
		Returned(t, nil, oldest, before)
		Blocked(t, after)
		g.Done()
		Returned(t, nil, after)
	})
}
