// Package mailbox has a message queue for what channels lack: no bound,
// priorities, selective receive, and a Close that is safe to repeat and to race
// with Send. If you need none of those, use a channel: it works in select.
//
// A call that takes a context returns nil if it took effect, and exactly ctx.Err() if
// the context ended first. A call whose context is already done always fails. If a
// context's Done has closed while its Err is nil, the error is context.Canceled. Misuse
// panics with a message that starts "mailbox:".
//
// A match or cmp function runs with the box locked, often on another goroutine. It must
// be quick, and must not block, call the box or end its goroutine. If it panics, the
// panic is raised in the goroutine on whose behalf it was called, and no message is
// lost.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked, so the fake
// clock advances and synctest.Wait returns. As with a channel, a waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package mailbox

import (
	"errors"
	"math"
)

const pkg = "mailbox"

// Unbounded is the capacity of a box whose Send never waits. A box's memory depends on
// the messages that it holds, and never on its capacity.
const Unbounded = math.MaxInt

var (
	// ErrClosed is the error of a send to a closed box, and of a receive that finds nothing in one.
	ErrClosed = errors.New("mailbox: closed")
	// ErrFull is the error of a TrySend that would have to wait.
	ErrFull = errors.New("mailbox: full")
	// ErrEmpty is the error of a TryReceive that would have to wait.
	ErrEmpty = errors.New("mailbox: empty")
)
