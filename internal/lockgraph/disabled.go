//go:build !deadlock

package lockgraph

import (
	"context"
	"os"
	"time"
)

// Enabled is true under -tags deadlock.
const Enabled = false

// These are the types of node.go, keys.go and permits.go, with nothing in them.
type (
	// A Node is a lock's place in the graph.
	Node struct{}
	// A Wish is a call that may wait.
	Wish struct{}
	// Keys has a Node for each key.
	Keys[K comparable] struct{}
	// A Limiter is a semaphore's place in the graph.
	Limiter struct{}
	// A PermitWait is a call that is queued for permits.
	PermitWait struct{}
	// A Key says whose permits they are.
	Key struct{}
)

// Want does nothing.
func (*Node) Want(context.Context, Mode) *Wish { return nil }

// Wait does nothing.
func (*Node) Wait(Mode) *Wish { return nil }

// StepAside does nothing.
func (*Node) StepAside(context.Context) *Wish { return nil }

// Tried does nothing.
func (*Node) Tried(Mode, *bool) {}

// Release does nothing.
func (*Node) Release(Mode) {}

// EndWrite does nothing.
func (*Node) EndWrite(_, _ bool) {}

// Queued does nothing.
func (*Wish) Queued() {}

// End does nothing.
func (*Wish) End(*error) {}

// Want does nothing.
func (*Keys[K]) Want(context.Context, K) (end func(*error)) { return nil }

// Tried does nothing.
func (*Keys[K]) Tried(K, *bool) {}

// Release does nothing.
func (*Keys[K]) Release(K) {}

// WantAs does nothing.
func (*Keys[K]) WantAs(context.Context, K, Mode) *Wish { return nil }

// TriedAs does nothing.
func (*Keys[K]) TriedAs(K, Mode, *bool) {}

// ReleaseAs does nothing.
func (*Keys[K]) ReleaseAs(K, Mode) {}

// EndWrite does nothing.
func (*Keys[K]) EndWrite(_ K, _, _ bool) {}

// KeyOf does nothing.
func KeyOf[K comparable](K) Key { return Key{} }

// Asked does nothing.
func (*Limiter) Asked(Key, int64, *error) {}

// Tried does nothing.
func (*Limiter) Tried(Key, int64, *bool) {}

// Release does nothing.
func (*Limiter) Release(Key, int64) {}

// Wait does nothing.
func (*Limiter) Wait(_ Key, _, _ int64) *PermitWait { return nil }

// End does nothing.
func (*PermitWait) End(*error) {}

// Brief returns ctx.
func Brief(ctx context.Context) context.Context { return ctx }

// Briefly calls f.
func Briefly(f func()) { f() }

// SetName does nothing.
func SetName(any, string) {}

// Ignore does nothing.
func Ignore(any) {}

// SetTimeout does nothing.
func SetTimeout(time.Duration) {}

// SetHandler does nothing.
func SetHandler(func(Report)) {}

// SetChecks does nothing.
func SetChecks(Check) {}

// LeaveCountingToHandler does nothing.
func LeaveCountingToHandler() {}

// Count does nothing.
func Count(Report) {}

// Exit is os.Exit.
func Exit(code int) { os.Exit(code) }
