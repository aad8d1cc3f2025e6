package wait

// Followers are calls that sleep behind one Waiter, their leader, who wakes them all when its own
// wait is over. They have no record and no place in a queue, so they cost far less than a Waiter
// each. That suits readers, who all get in together. The zero value has nobody in it.
type Followers struct{ shared *sharedCond }

// A sharedCond is its own Locker: Wait gives up the guard, and does not take it again.
type sharedCond struct {
	cond  cond
	guard *Guard
}

func (*sharedCond) Lock()     {}
func (s *sharedCond) Unlock() { s.guard.Unlock() }

var sharedConds Pool[sharedCond]

// Leader returns the last waiter of l if a call that is watched by watch may follow it, and otherwise nil.
// A leader and its followers wake together, so none may be cancellable. Nobody follows while the mutex
// profile is on, since that needs a parker for each call.
func (l *List[T]) Leader(watch Watch) *Waiter[T] {
	if l.head == nil || watch.Cancellable() || l.head.prev.Cancellable() || profiling() {
		return nil
	}
	return l.head.prev
}

// Any reports whether there is a follower.
func (f Followers) Any() bool { return f.shared != nil }

// Join gives up g, which guards the queue of the leader, and returns after Wake.
func (f *Followers) Join(g *Guard) {
	if f.shared == nil {
		s := sharedConds.Get()
		if s.cond.L == nil { // only once: those whom it woke last time may still read L
			s.cond.L = s
		}
		f.shared, s.guard = s, g
	}
	f.shared.cond.Wait()
}

// Wake is for the leader, once it has left its queue so that nobody else can join.
func (f Followers) Wake() {
	if s := f.shared; s != nil {
		s.cond.Broadcast()
		s.guard = nil
		sharedConds.Put(s)
	}
}
