package locktest

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// An Obstacle is a primitive in a state in which Call must wait.
type Obstacle struct {
	Call    func(context.Context) error
	Undo    func() // follows a Call that has returned nil; it may be nil
	Waiting func() int
	Release func()      // lets Call through; it may be nil
	Whole   func() bool // after all that, nothing is held
}

// A faulty is a context that panics at one call of its methods, and whose Value must not be called.
type faulty struct {
	context.Context
	t         *testing.T
	callsLeft atomic.Int64
}

const fault = "the context has a fault"

func (f *faulty) count() {
	if f.callsLeft.Add(-1) == 0 {
		panic(fault)
	}
}

func (f *faulty) Err() error            { f.count(); return f.Context.Err() }
func (f *faulty) Done() <-chan struct{} { f.count(); return f.Context.Done() }

func (f *faulty) Value(any) any {
	f.t.Error("Value was called, which might take the lock that the caller waits for")
	return nil
}

// FaultyContext makes each call of a context's methods panic in turn, during a wait that is then
// released or cancelled, with the mutex profile off and on. Nothing may be lost.
func FaultyContext(t *testing.T, fresh func() Obstacle) {
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(-1))
	const mostCalls = 8
	for round := range 4 * mostCalls {
		runtime.SetMutexProfileFraction(round % 2)
		o, ctx := fresh(), &faulty{t: t}
		ctx.callsLeft.Store(int64(1 + round/4))
		var over atomic.Bool
		c := Go(func(parent context.Context) error {
			defer over.Store(true)
			defer func() {
				if r := recover(); r != nil {
					assert.Equal(t, fault, r)
				}
			}()
			ctx.Context = parent
			err := o.Call(ctx)
			if err == nil && o.Undo != nil {
				o.Undo()
			}
			return err
		})
		Until(func() bool { return over.Load() || o.Waiting() == 1 })
		if round/2%2 == 0 || o.Release == nil {
			c.Cancel()
			Until(over.Load)
		}
		if o.Release != nil {
			o.Release()
		}
		if err := c.Err(); err != nil {
			require.ErrorIs(t, err, context.Canceled)
		}
		require.True(t, o.Whole(), "round %d", round)
	}
}

func (s Subject) faultyContext(t *testing.T) {
	FaultyContext(t, func() Obstacle {
		l := s.New(2)
		l.Lock(0)
		return Obstacle{
			Call: l.LockContext, Undo: func() { l.Unlock(1) }, Waiting: l.Waiting, Release: func() { l.Unlock(0) },
			Whole: func() bool { return l.Waiting() == 0 && l.TryLock(0) },
		}
	})
}
