package sched

import "sync"

// What the library sleeps on, as the scheduler sees it. Outside an exploration each is the real thing.

// A Cond is a sync.Cond.
type Cond struct {
	L     sync.Locker
	real  sync.Cond
	once  sync.Once
	first *sleeper // a slice would make a type with a Cond in it one that cannot be compared
}

type sleeper struct {
	woken bool
	next  *sleeper
}

// Wait is that of sync.Cond.
func (c *Cond) Wait() {
	t := Current()
	if t == nil {
		c.once.Do(func() { c.real.L = c.L })
		c.real.Wait()
		return
	}
	me := new(sleeper)
	if !t.x.rerun { // there the script does the waking
		end := &c.first
		for *end != nil {
			end = &(*end).next
		}
		*end = me
	}
	c.L.Unlock()
	t.Block(func() bool { return me.woken }, func() uint64 { return 0 })
	c.L.Lock()
}

// Signal is that of sync.Cond.
func (c *Cond) Signal() { c.wake(false, c.real.Signal) }

// Broadcast is that of sync.Cond.
func (c *Cond) Broadcast() { c.wake(true, c.real.Broadcast) }

func (c *Cond) wake(all bool, real func()) {
	t := Current()
	if t == nil {
		real()
		return
	}
	t.wake(func() (n uint64) {
		for ; !t.x.rerun && c.first != nil && (all || n == 0); n++ {
			c.first.woken, c.first = true, c.first.next
		}
		return n
	})
}

// wake is a step that calls f to wake somebody. A second step lets that goroutine run before t's next
// plain access, which would otherwise be part of the first.
func (t *Thread) wake(f func() uint64) {
	t.Effect("sends a wake-up", f)
	t.Effect("goes on after a wake-up", func() uint64 { return 0 })
}

// A Mutex is a sync.Mutex that only one goroutine locks.
type Mutex struct {
	real   sync.Mutex
	locked bool
}

// Lock is that of sync.Mutex.
func (m *Mutex) Lock() {
	if t := Current(); t != nil {
		t.Block(func() bool { return !m.locked }, func() uint64 { m.locked = true; return 0 })
	} else {
		m.real.Lock()
	}
}

// Unlock is that of sync.Mutex.
func (m *Mutex) Unlock() {
	t := Current()
	if t == nil {
		m.real.Unlock()
		return
	}
	t.wake(func() uint64 {
		if !m.locked {
			panic("unlock of an unlocked sync.Mutex")
		}
		m.locked = false
		return 0
	})
}

// Send sends on a channel that has room.
func Send(ch chan<- struct{}) {
	if t := Current(); t != nil {
		t.wake(func() uint64 { ch <- struct{}{}; return 0 })
	} else {
		ch <- struct{}{}
	}
}

// Select comes before a select on two channels: one that Send fills, and one that is only ever closed. It
// waits until one is ready, and hides the other. If both are it takes ch: another schedule has done come first.
func Select(ch chan struct{}, done <-chan struct{}) (chan struct{}, <-chan struct{}) {
	if t := Current(); t != nil {
		t.timed = done != nil && done == t.Expiring
		defer func() { t.timed = false }()
		t.Block(func() bool { return len(ch) > 0 || closed(done) }, func() uint64 {
			if len(ch) > 0 {
				done = nil
				return 1
			}
			ch = nil
			return 0
		})
	}
	return ch, done
}

// AfterDone is context.AfterFunc for a context's channel.
func (t *Thread) AfterDone(done <-chan struct{}, f func()) (stop func() bool) {
	stopped := false
	t.Go("AfterFunc", func() {
		fire := false
		Current().Block(func() bool { return stopped || closed(done) }, func() uint64 {
			fire = !stopped
			return bit(fire)
		})
		if fire {
			f()
		}
	}, false)
	return func() bool {
		t.Effect("stops AfterFunc", func() uint64 { stopped = true; return 0 })
		return true
	}
}

func closed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}
