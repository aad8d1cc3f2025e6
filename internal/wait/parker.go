package wait

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// The states of a parker. Only unpark stores woken.
const (
	running = iota
	onCond
	onChannel
	onMutex
	woken
)

// A parker holds one wake-up for one goroutine, whether it comes before or
// after the goroutine falls asleep.
//
// It sleeps on a sync.Cond, or on a channel if it must also watch a context. A channel belongs
// to the synctest bubble that made it, so a wait in a bubble gets one that is not kept.
type parker struct {
	state cpu.Word
	cond  Cond
	ch    chan struct{} // of this wait
	kept  chan struct{} // for every wait outside a bubble
	// outside is a Done that was made outside any bubble. A select on such a channel never counts as blocked
	// in a bubble, so kept is as good as a new channel. That saves InBubble, which reads the clock.
	outside <-chan struct{}

	// For the mutex profile it has a third way: see profile.go.
	mutex    mutex
	profiled *Watch // of a wait that parks that way
}

// park takes the wake-up and returns true, or returns false once done is
// closed. done may be nil.
func (p *parker) park(done <-chan struct{}) bool {
	switch {
	case p.state.Load() == woken:
	case p.profiled != nil:
		if !p.parkOnMutex(done) {
			return false
		}
	case done == nil:
		p.cond.L = (*parking)(p)
		p.cond.Wait()
	default:
		if p.ch == nil {
			p.ch = p.channelFor(done)
		}
		if !p.state.CompareAndSwap(running, onChannel) {
			break
		}
		ch, done := whenReady(p.ch, done)
		select {
		case <-ch:
		case <-done:
			if p.state.CompareAndSwap(onChannel, running) {
				return false
			}
			ch, _ = whenReady(p.ch, nil)
			<-ch // unpark saw us asleep, so its send is on the way
		}
	}
	// The load shows the race detector the edge from unpark; sync.Cond has none.
	if p.state.Load() != woken {
		panic("cerrojo: woken without cause")
	}
	p.state.StoreRelease(running)
	return true
}

func (p *parker) channelFor(done <-chan struct{}) chan struct{} {
	if cpu.Exploring || done != p.outside && cpu.InBubble() {
		return make(chan struct{}, 1)
	}
	if p.kept == nil {
		p.kept = make(chan struct{}, 1)
	}
	p.outside = done
	return p.kept
}

// unpark delivers the wake-up. A sleeper cannot leave before the signal or the
// send, so p is still its parker here.
func (p *parker) unpark() {
	switch p.state.Swap(woken) {
	case onCond:
		p.cond.Signal()
	case onChannel:
		send(p.ch)
	case onMutex:
		p.mutex.Unlock()
	}
}

// parking is the Locker of a parker's sync.Cond. Wait calls Unlock once the
// goroutine can be signalled, which is the moment to say that it sleeps.
type parking parker

func (p *parking) Lock() {}

func (p *parking) Unlock() {
	if !p.state.CompareAndSwap(running, onCond) {
		p.cond.Signal() // the wake-up came first
	}
}
