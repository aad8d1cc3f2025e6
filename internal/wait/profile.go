package wait

import (
	"context"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// The runtime's mutex profile charges a wait on a sync.Mutex to the stack that unlocks it.
// So while the profile is on, the waiter of a lock parks on a private sync.Mutex, which its
// waker unlocks.
//
// That alone would charge the tenth waiter's whole wait to the ninth, who wakes it, and not
// to the holder who kept them all out. So a release also interrupts every
// parked waiter: the runtime records their waits so far, and they park again.

// Profile makes the wait of s show in the mutex profile, if that is on. A wait on a sync.Mutex
// would stall a synctest bubble, so there it does nothing.
func (s *sleeper) Profile() {
	if Profiling() && !cpu.InBubble() {
		s.parker.profiled = &s.Watch
	}
}

// Sleepers collects the waiters that a release will interrupt.
type Sleepers struct {
	// A queue is left out unless Gap, for each of its waiters, has passed between its last interruption and Now.
	Now, Gap time.Duration
	parkers  []*parker
}

// AddTo adds the waiters of l to s. It needs the guard.
func (l *List[T]) AddTo(s Sleepers) Sleepers {
	if l.head == nil {
		return s
	}
	if passed := s.Now - l.head.interrupted; passed > 0 && passed < s.Gap*time.Duration(l.Len()) {
		return s
	}
	for w := l.head; w != nil; w = l.After(w) {
		w.interrupted = s.Now // any of them may be the first by the next release
		s.parkers = append(s.parkers, &w.parker)
	}
	return s
}

// Interrupt makes the runtime record their waits so far. The caller holds no guard.
func (s Sleepers) Interrupt() {
	for _, p := range s.parkers {
		p.interrupt()
	}
}

// parkOnMutex is park while the profile is on. It leaves the wake-up for park to take.
func (p *parker) parkOnMutex(done <-chan struct{}) bool {
	if done != nil {
		defer afterDone(*p.profiled, p.gaveUp)()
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

// afterFunc is context.AfterFunc, but runs no code of the user's. That function would call the
// context's Value, which may panic, or take the very lock that the caller waits for.
func afterFunc(watch Watch, f func()) (stop func() bool) {
	if source := Source(watch.ctx); isStandard(source) {
		return context.AfterFunc(source, f)
	}
	stopped := make(chan struct{})
	go func() {
		select {
		case <-watch.done:
			f()
		case <-stopped:
		}
	}()
	return func() bool { close(stopped); return true }
}
