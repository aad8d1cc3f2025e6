package wait

import (
	"context"
	"sync"
	"time"
)

// afterFunc is context.AfterFunc for any context. That function panics if Done closes while
// Err is nil, and may call into the context after the wait is over.
func afterFunc(watch Watch, f func()) (stop func() bool) {
	return context.AfterFunc(&doneOnly{watch: watch}, f)
}

// A doneOnly is a context that is cancelled when the watched one is done.
type doneOnly struct {
	watch      Watch
	asked      sync.Once
	key, value any
}

func (*doneOnly) Deadline() (time.Time, bool) { return time.Time{}, false }

func (d *doneOnly) Done() <-chan struct{} { return d.watch.done }

func (d *doneOnly) Err() error {
	if closed(d.watch.done) {
		return context.Canceled
	}
	return nil
}

// Value passes on the first question alone, which AfterFunc asks before it returns. The answer
// lets it register with a standard context, where it would otherwise start a goroutine.
func (d *doneOnly) Value(key any) any {
	d.asked.Do(func() { d.key, d.value = key, d.watch.ctx.Value(key) })
	if key != d.key {
		return nil
	}
	return d.value
}
