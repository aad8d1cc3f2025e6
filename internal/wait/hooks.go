//go:build !explore

package wait

import (
	"context"
	"runtime"
	"sync"
)

// The places at which an exploration takes over. Here they compile to nothing.

// Cond is sync.Cond, for those who are all woken at once and so need no Waiter each.
type Cond = sync.Cond

type (
	mutex     = sync.Mutex
	guardHook struct{}
)

func (*guardHook) lock() bool   { return false }
func (*guardHook) unlock() bool { return false }

func drawTicket() uint32 { return uint32(tickets.Add(1)) }

// Protects says that the section which the caller has just begun under g changes nothing
// that cannot be reached from owner, a pointer. An exploration can then see that a
// round of a polling loop has changed nothing. Without it, such a loop gets no proof.
func (*Guard) Protects(any) {}

// whenReady comes before a receive from either channel.
func whenReady(ch chan struct{}, done <-chan struct{}) (chan struct{}, <-chan struct{}) {
	return ch, done
}

func send(ch chan<- struct{})                            { ch <- struct{}{} }
func errOf(ctx context.Context) error                    { return contextErr(ctx) }
func isDone(done <-chan struct{}) bool                   { return closed(done) }
func afterDone(watch Watch, f func()) (stop func() bool) { return afterFunc(watch, f) }

// Profiling reports whether the mutex profile is on.
func Profiling() bool { return runtime.SetMutexProfileFraction(-1) > 0 }

func (p *Pool[T]) controlledGet() *T { return nil }
func (p *Pool[T]) controlledPut(*T)  {}
