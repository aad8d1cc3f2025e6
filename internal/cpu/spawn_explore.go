//go:build explore

package cpu

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// Go is described in spawn.go.
func Go(caller string, f func()) {
	switch t := sched.Current(); {
	case t == nil:
		go f()
	case t.ID() == 0: // a wait there would look like a deadlock
		t.Refuse("%s was called from the program's function or from Finally, where no other goroutine runs; "+
			"call it from a goroutine of Program.Go", caller)
	default:
		t.Go(caller, f, false)
	}
}

// WithCancel is described in spawn.go.
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(parent)
	if !Controlled() {
		return ctx, cancel
	}
	return watched{ctx}, func() {
		sched.Current().Effect("ends the function's context", func() uint64 { cancel(); return 0 })
	}
}

type watched struct{ context.Context }

func (w watched) Err() error {
	if t := sched.Current(); t != nil && !t.Look(func() bool { return w.Context.Err() != nil }) {
		return nil
	}
	return w.Context.Err()
}
