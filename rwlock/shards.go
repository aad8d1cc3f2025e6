package rwlock

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/race"
)

const (
	// closed is the value of a slot that is not in use. Late adds move it a
	// little, and mean nothing.
	closed = 1 << 62
	// proxy stands in the central count for all who are counted in the slots. It
	// is so large that no RUnlock can bring that count to zero.
	proxy = 1 << 30
	// readsPerSlot reads in a row, for each slot, pay for one spread and gather.
	readsPerSlot = 16
)

func isOpen(slot int64) bool { return slot < closed/2 }

// shards spreads the reader count of a lock over slots, until a writer comes and
// gathers it back. The number of readers is always the central count plus the open
// slots. Any of these may be negative, so a reader can leave by whichever it likes,
// and needs no token. A writer meets only the plain lock, and so has its policy.
type shards struct {
	slots   cpu.Pointer[cpu.Stripes]
	_       [cpu.CacheLine]byte // every reader loads slots; the rest is written
	reads   cpu.Quiet           // how many more must use the central count before a spread
	writers cpu.Quiet           // those who have gathered and are still trying to get in
}

// open returns the caller's slot, or nil if the count is not spread.
func (s *shards) open() *cpu.Stripe {
	if slots := s.slots.Load(); slots != nil {
		if slot := slots.Mine(); isOpen(slot.Load()) {
			return slot
		}
	}
	return nil
}

func (s *shards) noteWrite() {
	if race.Enabled {
		s.allocate() // before any section, or the pointer would order that section before all readers
	}
	if slots := s.slots.Load(); slots != nil {
		s.reads.Store(int64(len(*slots)) * readsPerSlot)
	}
}

// noteRead spreads the count if it is time. The caller holds a read lock, so no
// writer does.
func (s *shards) noteRead(l *lock) {
	// The detector follows the plain lock, and is far slower than a shared line anyway.
	if lockgraph.Enabled || s.reads.Add(-1) > 0 || s.writers.Load() > 0 {
		return
	}
	slots := *s.allocate()
	race.Disable() // the guard must not order this reader before others
	l.writers.Guard.Lock()
	if s.writers.Load() == 0 && !isSpread(l) {
		l.state.Add(proxy * reader)
		for i := range slots {
			slots[i].Store(0)
		}
	}
	l.writers.Guard.Unlock()
	race.Enable()
}

func (s *shards) allocate() *cpu.Stripes {
	if s.slots.Load() == nil {
		slots := cpu.NewStripes()
		for i := range slots {
			slots[i].Store(closed)
		}
		s.slots.CompareAndSwap(nil, &slots)
	}
	return s.slots.Load()
}

func isSpread(l *lock) bool { return readers(l.state.Load()) > proxy/2 }

// gather moves every reader into the central count, where they stay until the
// caller takes itself off s.writers.
func (s *shards) gather(l *lock) {
	s.writers.Add(1)
	var surplus int64
	l.writers.Guard.Lock()
	if isSpread(l) {
		// An add either lands before the swap and is moved, or finds the slot
		// closed and is made again on the central count.
		slots, sum := *s.slots.Load(), int64(0)
		for i := range slots {
			sum += slots[i].Swap(closed)
		}
		n := readers(l.state.Add((sum - proxy) * reader))
		if n < 0 {
			surplus = -n
			l.state.Add(surplus * reader)
		}
	}
	l.writers.Guard.Unlock()
	if surplus != 0 {
		panic("rwlock: an earlier RUnlock was of a lock that was not read-locked")
	}
}
