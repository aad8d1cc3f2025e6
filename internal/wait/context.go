package wait

import "context"

// Err returns ctx.Err(). A nil context is misuse, and panics in pkg's name.
func Err(ctx context.Context, pkg string) error {
	if ctx == nil {
		panic(pkg + ": nil context")
	}
	return errOf(ctx)
}

// closed looks at a context's channel. Unlike Err it runs no code of the
// user's, so it is safe under a guard.
func closed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}

// A Watch is a context that can be checked under a guard.
type Watch struct {
	ctx  context.Context
	done <-chan struct{}
}

// NewWatch calls into ctx, so the caller holds no guard.
func NewWatch(ctx context.Context) Watch { return Watch{ctx, ctx.Done()} }

// Context returns the context.
func (w Watch) Context() context.Context { return w.ctx }

// Mortal reports whether the context can ever be done.
func (w Watch) Mortal() bool { return w.done != nil }

// Dead reports whether the context is done.
func (w Watch) Dead() bool { return w.done != nil && isDone(w.done) }
