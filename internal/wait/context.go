package wait

import (
	"context"
	"reflect"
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
	t := reflect.TypeOf(ctx)
	if t == backgroundType {
		return nil
	}
	// The standard types keep the two in step, and their Done would allocate.
	err := ctx.Err()
	if err == nil && t != cancelType && t != timerType && closed(ctx.Done()) {
		return Watch{ctx: ctx}.Err()
	}
	return err
}

var backgroundType, cancelType, timerType = standardContexts()

func standardContexts() (background, withCancel, withTimeout reflect.Type) {
	cancellable, cancel := context.WithCancel(context.Background())
	cancel()
	timed, cancel := context.WithTimeout(cancellable, 0)
	cancel()
	return reflect.TypeOf(context.Background()), reflect.TypeOf(cancellable), reflect.TypeOf(timed)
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

// A Watch is a context that can be checked under a guard. The zero Watch is never
// cancelled.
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
