// Package mailbox has a message queue for what channels lack: no bound,
// priorities, selective receive, and a Close that is safe to repeat and to race
// with Send. If you need none of those, use a channel: it works in select.
//
// A call that takes a context returns nil if it took effect, and exactly
// ctx.Err() if that is why it did not. A context that is already done always
// fails. Misuse panics with a message that starts "mailbox:".
//
// A match or cmp function runs with the box locked, often on another goroutine. It
// must be quick, and must not block, call the box or end its goroutine. Its panic
// is raised in the goroutine whose call it served, and no message is lost.
//
// Waits block durably in a [testing/synctest] bubble. As with a channel, a
// waiter and the goroutine that wakes it must be in the same bubble, or both
// outside.
package mailbox

import (
	"errors"
	"math"
)

const pkg = "mailbox"

// Unbounded is the capacity of a box whose Send never waits. Memory follows the
// messages held, never the capacity.
const Unbounded = math.MaxInt

var (
	// ErrClosed is the error of a send to a closed box, and of a receive that finds nothing in one.
	ErrClosed = errors.New("mailbox: closed")
	// ErrFull is the error of a TrySend that would have to wait.
	ErrFull = errors.New("mailbox: full")
	// ErrEmpty is the error of a TryReceive that would have to wait.
	ErrEmpty = errors.New("mailbox: empty")
)
