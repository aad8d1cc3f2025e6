package wait

// A Batch collects wake-ups under a guard, to deliver them after it: waking a
// goroutine can take a system call.
type Batch struct {
	first, last *Waiter
}

// Grant takes w out of its queue and ends its wait with success.
func (b *Batch) Grant(w *Waiter) { b.Refuse(w, nil) }

// GrantAll grants everyone in l.
func (b *Batch) GrantAll(l *List) {
	for l.head != nil {
		b.Grant(l.head)
	}
}

// Refuse takes w out of its queue and ends its wait with err.
func (b *Batch) Refuse(w *Waiter, err error) {
	w.in.Remove(w)
	w.fate, w.err = served, err
	b.add(w)
}

// Unpin undoes Pin. If w has tried to leave meanwhile, it is dropped and woken.
// Unpin reports whether w is still queued.
func (b *Batch) Unpin(w *Waiter) bool {
	w.pinned = false
	if !w.Dead() {
		return true
	}
	if w.Drop(); w.lingers {
		b.add(w)
	}
	return false
}

// add owes w a wake-up, unless it is bound to look at its fate anyway.
func (b *Batch) add(w *Waiter) {
	if !w.owed && !w.claiming {
		w.owed, w.final = true, w.fate != pending
		if b.first == nil {
			b.first = w
		} else {
			b.last.batch = w
		}
		b.last = w
	}
}

// Append moves the wake-ups of c to the end of b.
func (b *Batch) Append(c Batch) {
	switch {
	case c.first == nil:
	case b.first == nil:
		*b = c
	default:
		b.last.batch, b.last = c.first, c.last
	}
}

// Empty reports whether there is nobody to wake.
func (b Batch) Empty() bool { return b.first == nil }

// Wake delivers the wake-ups in order. The caller holds no guard.
func (b Batch) Wake() {
	for w := b.first; w != nil; {
		next := w.batch // once woken, w may be reused
		w.batch = nil
		w.parker.unpark()
		w = next
	}
}
