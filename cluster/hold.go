package cluster

import (
	"context"
	"errors"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// A Hold is one successful acquisition. Any goroutine may use it, or release it.
//
// Whatever etcd acknowledged to a holder before its Release is visible to every holder
// that had to wait for it. A hold creates no happens-before edge between goroutines, so
// protect shared memory with a local lock too.
type Hold struct {
	ticket *ticket
	life   context.Context
	end    context.CancelCauseFunc
}

func newHold(t *ticket) *Hold {
	life, end := context.WithCancelCause(t.lease.life)
	h := &Hold{t, leased{life, t.lease}, end}
	t.lease.roster.addHold(h)
	return h
}

// lose ends a hold whose key has gone, unless that is the work of its own Release.
func (h *Hold) lose() {
	if l := h.ticket.lease; l.roster.dropHold(h) {
		h.end(ErrLost)
		l.roster.leave(h.ticket, false)
		signal(l.suspect) // an earlier call's key may be there in its place
	}
}

// leased is a context whose Err is right at once after a pause.
type leased struct {
	context.Context
	lease *lease
}

func (c leased) Err() error {
	c.lease.alive()
	return c.Context.Err()
}

// Token returns the fencing token. It is greater than that of every earlier hold of
// the name that this one had to wait for, so it rises from grant to grant of an
// exclusive lock. Send it with each write, to a store that refuses a token lower
// than the highest that it has seen.
func (h *Hold) Token() int64 { return h.ticket.token }

// Held is a condition for an etcd transaction that is true while the hold lasts.
func (h *Hold) Held() clientv3.Cmp { return h.ticket.present() }

// Context returns a context that ends at Release, or when the hold may have been
// lost. Its cause is then [ErrLost], or [ErrClosed] once the session or its client is
// closed. It ends by the local clock before the lease should expire, and within a fifth
// of the ttl if the key is deleted or the lease revoked, unless a read goes unanswered. The
// context of the acquisition plays no part.
//
// The context is only a warning: another process may get the lock before it ends. Only
// [Hold.Token] and [Hold.Held] guarantee mutual exclusion in every case.
func (h *Hold) Context() context.Context { return h.life }

// Release gives the hold up. It is safe to repeat, and never touches a later hold.
//
// Unlike other calls, Release keeps trying in the background after ctx is done, even if
// ctx was done before the call. ctx limits only how long the caller waits for etcd's
// answer. If the lease has already ended, Release returns [ErrLost] or [ErrClosed], and
// the hold's key is deleted along with the lease. It also returns ErrLost if the key
// was already gone. If etcd refuses the removal, Release returns that error and goes on
// trying. If etcd does not accept it for a whole ttl, the session gives up its lease.
func (h *Hold) Release(ctx context.Context) error {
	ctx = steadied(ctx)
	h.end(nil)
	h.ticket.lease.roster.dropHold(h)
	h.ticket.remove(ctx)
	r := &h.ticket.removal
	select {
	case <-r.done:
	case <-ctx.Done():
	}
	select {
	case <-r.done:
		if r.vanished || r.failure == nil && errors.Is(context.Cause(h.life), ErrLost) {
			return ErrLost
		}
		return r.failure
	default:
		return ctx.Err()
	}
}
