package cluster

import (
	"context"
	"math/rand/v2"
	"time"
)

// A steady context has an error from the moment that its Done closes. The recycled
// request objects of some web frameworks do not, and package context panics on those.
type steady struct {
	context.Context
	done <-chan struct{}
}

// steadied is the first thing that each exported call does with its context.
func steadied(ctx context.Context) context.Context {
	if ctx == nil {
		panic("cluster: nil context")
	}
	return steady{ctx, ctx.Done()}
}

func (c steady) Done() <-chan struct{} { return c.done }

func (c steady) Err() error {
	var fallback error
	select {
	case <-c.done:
		fallback = context.Canceled
	default:
	}
	if err := c.Context.Err(); err != nil {
		return err
	}
	return fallback
}

// within returns a context with the values of ctx, that ends when either does.
func within(ctx, other context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(other, cancel)
	return ctx, func() { stop(); cancel() }
}

// lingering returns a context that ends a grace after ctx does.
func lingering(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() { stop(); cancel() }
}

// sleep waits for d, and reports whether ctx is still live.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// pause sleeps for about d, so that those who failed together do not return together.
func pause(ctx context.Context, d time.Duration) bool { return sleep(ctx, d/2+rand.N(d)) }

// backOff pauses a loop that has lost so many races, for up to about 0.4 s.
func backOff(ctx context.Context, races int) { pause(ctx, time.Millisecond<<min(races, 8)) }
