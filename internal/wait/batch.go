package wait

// A Batch collects wake-ups under a guard, to deliver them after it: waking a
// goroutine can take a system call.
type Batch struct {
	first, last *sleeper
	// Yield says that the releaser should give its processor to one of them.
	Yield bool
}

// add gives s a wake-up, unless it has one already.
func (b *Batch) add(s *sleeper) {
	if !s.notified {
		s.notified, s.final = true, s.outcome != undecided
		b.Append(Batch{first: s, last: s})
	}
}

// Append moves the wake-ups of c to the end of b.
func (b *Batch) Append(c Batch) {
	b.Yield = b.Yield || c.Yield
	switch {
	case c.first == nil:
	case b.first == nil:
		b.first, b.last = c.first, c.last
	default:
		b.last.nextWake, b.last = c.first, c.last
	}
}

// Empty reports whether there is nobody to wake.
func (b Batch) Empty() bool { return b.first == nil }

// Wake delivers the wake-ups in order. The caller holds no guard.
func (b Batch) Wake() {
	for s := b.first; s != nil; {
		next := s.nextWake // once woken, s may be reused
		s.nextWake = nil
		s.parker.unpark()
		s = next
	}
}
