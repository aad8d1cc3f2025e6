package cluster

import (
	"maps"
	"slices"
	"sync"
)

// A roster is what a lease ought to have in etcd: its calls, and which of them hold.
//
// It numbers the calls, and uses a serial again once that is safe. etcd's index keeps
// each deleted key until a compaction, and a read of a prefix walks them all. With a
// new key for each call, every call would slow the next.
type roster struct {
	mu    sync.Mutex
	last  uint64
	free  []uint64
	calls map[uint64]*ticket
	holds map[*Hold]struct{} // that have not been released
	far   int                // calls that wait far back in a queue

	released chan struct{} // signalled when the last hold is released
	stirred  chan struct{} // signalled when something may have come to rely on a relaxed lease
}

func newRoster() roster {
	return roster{
		calls: map[uint64]*ticket{}, holds: map[*Hold]struct{}{},
		released: make(chan struct{}, 1), stirred: make(chan struct{}, 1),
	}
}

// enrol gives t a serial, and the keys that go with it.
func (r *roster) enrol(t *ticket, keysOf func(id string) []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n := len(r.free) - 1; n >= 0 {
		t.serial, r.free = r.free[n], r.free[:n]
	} else {
		r.last++
		t.serial = r.last
	}
	t.id = ticketID(t.lease.hex, t.serial)
	t.keys = keysOf(t.id)
	r.calls[t.serial] = t
	signal(r.stirred)
}

// leave forgets t. It is clean if it has no key, and no write on its way to one.
func (r *roster) leave(t *ticket, clean bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.calls[t.serial] != t {
		return
	}
	delete(r.calls, t.serial)
	if clean && !t.lastOfSerial {
		r.free = append(r.free, t.serial)
	}
}

// disown reports whether key belongs to no call. If so, no later call will have it
// either, so its deletion is harmless whenever it lands.
func (r *roster) disown(key string, serial uint64) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if t := r.calls[serial]; t != nil {
		if slices.Contains(t.keys, key) {
			return false
		}
		t.lastOfSerial = true
	}
	r.free = slices.DeleteFunc(r.free, func(free uint64) bool { return free == serial })
	return serial <= r.last
}

func (r *roster) addHold(h *Hold) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.holds[h] = struct{}{}
}

// dropHold reports whether h was still listed.
func (r *roster) dropHold(h *Hold) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, listed := r.holds[h]
	if delete(r.holds, h); len(r.holds) == 0 {
		signal(r.released)
	}
	return listed
}

func (r *roster) held() []*Hold {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Collect(maps.Keys(r.holds))
}

func (r *roster) setFar(t *ticket, far bool) {
	if t.far == far {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if t.far = far; far {
		r.far++
	} else {
		r.far--
		signal(r.stirred)
	}
}

// allFar reports whether the lease has calls, and all of them wait far back in a queue.
func (r *roster) allFar() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.far > 0 && r.far == len(r.calls)
}

// signal leaves a note in a channel that has room for one.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
