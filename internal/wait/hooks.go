//go:build !explore

package wait

import (
	"context"
	"sync"
)

// The places at which an exploration takes over. Here they compile to nothing.

// overtakeBits is the width of a Gate's count of overtakes.
const overtakeBits = 12

type cond = sync.Cond

type guardHook struct{}

func (*guardHook) lock() bool   { return false }
func (*guardHook) unlock() bool { return false }

// whenReady comes before a receive from either channel.
func whenReady(ch chan struct{}, done <-chan struct{}) (chan struct{}, <-chan struct{}) {
	return ch, done
}

// beforeWake comes before a send or a close.
func beforeWake() {}

// afterWake follows any wake-up.
func afterWake() {}

func errOf(ctx context.Context) error { return contextErr(ctx) }

func isDone(done <-chan struct{}) bool { return closed(done) }

func (p *Pool[T]) controlledGet() *T { return nil }
func (p *Pool[T]) controlledPut(*T)  {}
