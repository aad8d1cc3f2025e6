package wait

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// Err returns nil while ctx is live, and otherwise its error. A nil context is
// misuse, and panics in pkg's name.
func Err(ctx context.Context, pkg string) error {
	if ctx == nil {
		panic(pkg + ": nil context")
	}
	return errOf(ctx)
}

// contextErr is ctx.Err(), except that it is context.Canceled for a context whose
// Done has closed while its Err is nil. Recycled request objects do that.
func contextErr(ctx context.Context) error {
	ctx = Source(ctx)
	err := ctx.Err()
	if err == nil && !isStandard(ctx) && closed(ctx.Done()) {
		return Watch{ctx: ctx}.Err()
	}
	return err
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

// A Watch is a context that can be checked under a guard, or with half a lock held: only its Err
// calls into the context. The zero Watch is never cancelled.
type Watch struct {
	ctx  context.Context
	done <-chan struct{}
}

// NewWatch calls into ctx, so the caller holds no guard.
func NewWatch(ctx context.Context) Watch { return Watch{ctx, ctx.Done()} }

// Cancellable reports whether the context can ever be done.
func (w Watch) Cancellable() bool { return w.done != nil }

// Cancelled reports whether the context is done.
func (w Watch) Cancelled() bool { return w.done != nil && isDone(w.done) }

// Err returns the error of a context that has been seen done. It is never nil,
// since callers would take that for success. The caller holds no guard.
func (w Watch) Err() error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	return context.Canceled
}

// A LazyWatch is a Watch for a call that may never have to park. It does not ask a standard context for
// its channel until then: see standard.go. Such a context runs no code of the user's, so it may be
// asked at any time.
type LazyWatch struct {
	watch Watch
	lazy  bool
}

// Lazily may call into ctx, so the caller holds nothing yet.
func Lazily(ctx context.Context) LazyWatch {
	if source := Source(ctx); isStandard(source) && !cpu.Controlled() { // an exploration watches the channel
		return LazyWatch{Watch{ctx: source}, true}
	}
	return LazyWatch{watch: NewWatch(ctx)}
}

// NewLazyWatch is Err and then Lazily, but leaves a standard context unasked. The caller must ask
// Cancelled under the guard in any case, or it could be served by something that came after ctx was done.
func NewLazyWatch(ctx context.Context, pkg string) (LazyWatch, error) {
	if source := Source(ctx); Plain(source) {
		return LazyWatch{Watch{ctx: source}, true}, nil
	}
	if err := Err(ctx, pkg); err != nil {
		return LazyWatch{}, err
	}
	return Lazily(ctx), nil
}

// Cancelled reports whether the context is done.
func (l LazyWatch) Cancelled() bool {
	if l.lazy {
		return l.watch.ctx.Err() != nil
	}
	return l.watch.Cancelled()
}

// Err is Watch.Err.
func (l LazyWatch) Err() error { return l.watch.Err() }

// Watch returns the Watch of a call that will park.
func (l LazyWatch) Watch() Watch {
	if l.lazy {
		return NewWatch(l.watch.ctx)
	}
	return l.watch
}
