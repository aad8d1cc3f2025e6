package barrier

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

const (
	// longRound is the longest round in which yielding pays. A wake-up adds little to a longer one.
	longRound = 200 * time.Microsecond
	// Yielding starts after this many slow rounds in a row, since one may be a stall. Yields that begin
	// by mistake wake an idle processor, which then slows the next rounds.
	slowRounds = 4
)

// A pace tells the parties of a Cyclic whether to yield before they park. A party that yields
// runs again when all the others have had their turns, and then nobody needs a wake-up.
type pace struct {
	ended  time.Duration // the last round
	slow   int           // the rounds in a row that were not quick, up to slowRounds
	yields bool
}

// roundEnded times a round, and decides for the next.
func (p *pace) roundEnded(parties int) {
	before := p.ended
	p.ended = cpu.Now()
	length := p.ended - before
	// If the parties came in quick succession, yields would only make the processors fight for the scheduler's lock.
	if p.slow = min(p.slow+1, slowRounds); length < time.Duration(parties-1)*wait.Patient {
		p.slow = 0
	}
	p.yields = p.slow == slowRounds && length <= longRound
}
