//go:build !explore

package cpu

import "context"

// Go starts a goroutine. An exploration schedules it, and names it after the calling method.
func Go(_ string, f func()) { go f() }

// WithCancel is context.WithCancel. In an exploration, the cancellation and each call of Err are steps.
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	return context.WithCancel(parent)
}
