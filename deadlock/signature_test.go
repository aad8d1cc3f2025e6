package deadlock_test

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cerrojo-go/cerrojo/deadlock"
)

func at(lines ...int) (frames []runtime.Frame) {
	for _, line := range lines {
		frames = append(frames, runtime.Frame{Function: "main.f", File: "/src/main.go", Line: line})
	}
	return frames
}

func step(held, wanted []runtime.Frame) deadlock.Step {
	return deadlock.Step{HeldAt: held, WantedAt: wanted}
}

func signature(kind deadlock.Kind, steps ...deadlock.Step) string {
	return deadlock.Report{Kind: kind, Steps: steps}.Signature()
}

func TestSignature(t *testing.T) {
	a, b := step(at(1), at(2)), step(at(3), at(4))
	order := signature(deadlock.Order, a, b)

	renamed := deadlock.Step{Goroutine: 9, Holds: "x", Wants: "y", HeldAt: at(1, 50), WantedAt: at(2, 60)}
	assert.Equal(t, order, signature(deadlock.Order, renamed, b), "other locks, goroutines and callers")
	assert.Equal(t, order, signature(deadlock.Order, b, a), "closed by the other step")
	assert.Equal(t, order, signature(deadlock.Order, a, b, b), "a longer cycle through the same lines")

	assert.NotEqual(t, order, signature(deadlock.Cycle, a, b))
	assert.NotEqual(t, order, signature(deadlock.Order, a, step(at(3), at(5))))
	assert.NotEqual(t, order, signature(deadlock.Order, a, step(at(4), at(3))))
	assert.NotEqual(t, order, signature(deadlock.Order, a, step([]runtime.Frame{{File: "/other/main.go", Line: 3}}, at(4))))
	assert.NotEmpty(t, deadlock.Report{}.Signature())
}

func TestSignatureOfStuckLeavesOutWhereTheHolderIsNow(t *testing.T) {
	waiter, holder := step(nil, at(1)), step(at(2), nil)
	stuck := signature(deadlock.Stuck, waiter, holder)
	holder.State, holder.NowAt, holder.WantedAt = "select", at(7), at(8)
	assert.Equal(t, stuck, signature(deadlock.Stuck, waiter, holder, holder))
	assert.NotEqual(t, stuck, signature(deadlock.Stuck, step(nil, at(3)), holder))
}

func TestSignatureLooksThroughWrappers(t *testing.T) {
	for function, wraps := range map[string]bool{
		"example.com/util.(*Mutex).Lock": true, "main.store.rlock": true, "main.(*T[...]).LockContext": true,
		"sync.(*Cond).Wait": true, "main.(*T).Block": false, "example.com/a.b/c.lock": false,
	} {
		from := func(line int) string {
			frames := append([]runtime.Frame{{Function: function, File: "/util.go", Line: 1}}, at(line)...)
			return signature(deadlock.Relock, step(frames, frames))
		}
		assert.Equal(t, wraps, from(1) != from(2), function)
	}
}
