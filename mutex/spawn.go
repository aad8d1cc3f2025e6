//go:build !explore

package mutex

import "context"

// spawn starts a goroutine. An exploration schedules it, and names it after the calling method.
func spawn(_ string, f func()) { go f() }

// withCancel is context.WithCancel. In an exploration, the cancellation and each call of Err are steps.
func withCancel(parent context.Context) (context.Context, context.CancelFunc) {
	return context.WithCancel(parent)
}
