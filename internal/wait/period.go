package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A period is a stretch of time. It has a start as well as an end, since the clock of a
// synctest bubble may be far behind the real one. It steers speed alone, so its users may race.
type period struct{ start, length cpu.Quiet }

func (p *period) set(start, length time.Duration) {
	p.start.Store(int64(start))
	p.length.Store(int64(length))
}

func (p *period) get() (start, length time.Duration) {
	return time.Duration(p.start.Load()), time.Duration(p.length.Load())
}

func (p *period) covers(now time.Duration) bool {
	return uint64(int64(now)-p.start.Load()) < uint64(p.length.Load())
}

// double is exponential backoff. It starts a period that is twice as long as the last one, within
// the bounds. After clear it starts again from least.
func (p *period) double(now, least, most time.Duration) {
	_, last := p.get()
	p.set(now, max(least, min(2*last, most)))
}

// clear ends the period. It leaves the cache line clean if there is none.
func (p *period) clear() {
	if !p.isClear() {
		p.length.Store(0)
	}
}

func (p *period) isClear() bool { return p.length.Load() == 0 }
