package wait

import (
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// The runtime's mutex profile charges a wait on a sync.Mutex to the stack that unlocks it.
// So while the profile is on, the waiter of a lock parks on a private sync.Mutex, which its
// waker unlocks.
//
// That alone would charge the tenth waiter's whole wait to the ninth, who wakes it, and not
// to the holder who kept them all out. So a release also calls Charge, which interrupts every
// parked waiter: the runtime records their waits so far, and they park again.

// chargeGap, for each waiter, must pass between two charges of one lock. That keeps them to a
// few percent of the time. The release that comes next is more likely to end a long hold, in
// proportion, so the profile is right on average.
const chargeGap = 20 * time.Microsecond

// A Profiled is a lock, as opposed to a semaphore or a condition.
type Profiled interface {
	// AddSleepers adds all its waiters to s. It needs the guard.
	AddSleepers(s *Sleepers)
}

// Sleepers is a list of waiters to interrupt.
type Sleepers struct{ parkers []*parker }

// AddTo adds the waiters of l to s.
func (l *List[T]) AddTo(s *Sleepers) {
	for w := l.First(); w != nil; w = l.After(w) {
		s.parkers = append(s.parkers, &w.parker)
	}
}

// AddTo adds the waiters of g to s.
func (g *Gate) AddTo(s *Sleepers) { g.queue.AddTo(s) }

// Profile makes the wait of s show in the mutex profile, if that is on. A wait on a sync.Mutex
// would stall a synctest bubble, so there it does nothing.
func (s *sleeper) Profile() {
	if profiling() && !cpu.InBubble() {
		s.parker.profiled = s.ctx
	}
}

// Charge follows a release of lock, whose guard is g, and comes before its wake-ups.
func Charge(g *Guard, lock Profiled) {
	if profiling() {
		charge(g, lock)
	}
}

func charge(g *Guard, lock Profiled) {
	now, pause := cpu.Now(), &historyOf(unsafe.Pointer(g)).charged
	timed := !cpu.Exploring || !cpu.Controlled()
	if timed && pause.covers(now) {
		return
	}
	var s Sleepers
	g.Lock()
	lock.AddSleepers(&s)
	g.Unlock()
	if timed {
		pause.set(now, chargeGap*time.Duration(len(s.parkers)))
	}
	for _, p := range s.parkers {
		p.interrupt()
	}
}

// parkOnMutex is park while the profile is on. It leaves the wake-up for park to take.
func (p *parker) parkOnMutex(done <-chan struct{}) bool {
	if done != nil {
		defer afterDone(Watch{p.profiled, done}, p.gaveUp)()
	}
	for {
		p.mutex.Lock()
		// Whoever changes the state from onMutex unlocks the mutex.
		if p.state.CompareAndSwap(running, onMutex) {
			if done != nil && isDone(done) {
				p.interrupt() // gaveUp may have come too early
			}
			p.mutex.Lock()
		}
		p.mutex.Unlock()
		if p.state.Load() == woken {
			return true
		}
		if done != nil && isDone(done) {
			return false
		}
	}
}

// interrupt makes a goroutine in parkOnMutex look again. That is harmless at any time, also
// when p has gone on to another wait.
func (p *parker) interrupt() {
	if p.state.CompareAndSwap(onMutex, running) {
		p.mutex.Unlock()
	}
}

// gaveUp is the name under which the profile shows a wait that its context has ended.
func (p *parker) gaveUp() { p.interrupt() }
