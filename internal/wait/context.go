package wait

import (
	"context"
	"reflect"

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
	if ctx == context.Background() {
		return nil
	}
	err := ctx.Err()
	if err == nil && reflect.TypeOf(ctx) != cancelType && !standard(ctx) && closed(ctx.Done()) {
		return Watch{ctx: ctx}.Err()
	}
	return err
}

// standard reports whether ctx gets its Done and Err from package context, which keeps the two in
// step. Its Done is then best left alone: the first call makes a channel, which allocates, and
// belongs to the caller's synctest bubble.
func standard(ctx context.Context) bool {
	for {
		switch reflect.TypeOf(ctx) {
		case cancelType, timerType, backgroundType:
			return true
		case valueType:
			ctx = parentOf(ctx)
		default:
			return false
		}
	}
}

// parentOf returns the context that a WithValue has embedded, or nil if Go has come to keep it
// in another way.
func parentOf(ctx context.Context) (parent context.Context) {
	if v := reflect.Indirect(reflect.ValueOf(ctx)); v.Kind() == reflect.Struct && v.NumField() > 0 {
		if first := v.Field(0); first.CanInterface() {
			parent, _ = reflect.TypeAssert[context.Context](first)
		}
	}
	return parent
}

var backgroundType, cancelType, timerType, valueType = standardTypes()

func standardTypes() (background, withCancel, withTimeout, withValue reflect.Type) {
	type key struct{}
	cancellable, cancel := context.WithCancel(context.Background())
	cancel()
	timed, cancel := context.WithTimeout(cancellable, 0)
	cancel()
	valued := context.WithValue(timed, key{}, nil)
	return reflect.TypeOf(context.Background()), reflect.TypeOf(cancellable), reflect.TypeOf(timed), reflect.TypeOf(valued)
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

// A LazyWatch is a Watch for a call that finds out only under the guard whether it must park.
// It does not ask a standard context for its channel until then: see standard. Such a
// context runs no code of the user's, so it may be asked under the guard.
type LazyWatch struct {
	watch Watch
	lazy  bool
}

// NewLazyWatch calls into ctx, so the caller holds no guard. Its error is that of Err. The caller
// asks Cancelled again under the guard, or it could be served by something that came after ctx was done.
func NewLazyWatch(ctx context.Context, pkg string) (LazyWatch, error) {
	if !cpu.Controlled() && standard(ctx) { // an exploration watches the channel
		return LazyWatch{Watch{ctx: ctx}, true}, ctx.Err()
	}
	if err := Err(ctx, pkg); err != nil {
		return LazyWatch{}, err
	}
	return LazyWatch{watch: NewWatch(ctx)}, nil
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
