package cluster

import (
	"context"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// A Hold is one successful acquisition. Any goroutine may use it, or release it.
//
// Whatever etcd acknowledged to a holder before its Release is visible to every holder
// that had to wait for it. Between goroutines, the hold alone orders no memory access.
type Hold struct {
	ticket *ticket
	life   context.Context
	end    context.CancelFunc
}

func newHold(t *ticket) *Hold {
	life, end := context.WithCancel(t.lease.life)
	return &Hold{t, leased{life, t.lease}, end}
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
// lost: by the local clock, before the lease can have expired on the server. Its
// cause is then [ErrLost], or [ErrClosed] after Close. A lease that is revoked by hand
// is noticed at the next renewal. The context of the acquisition plays no part.
func (h *Hold) Context() context.Context { return h.life }

// Release gives the hold up. It is safe to repeat, and never touches a later hold.
//
// Unlike other calls it goes on after ctx is done, even if that was before the call:
// ctx bounds only the wait for etcd's answer. It returns [ErrLost] or [ErrClosed] if
// the lease ended first; the key then goes with that.
func (h *Hold) Release(ctx context.Context) error {
	mustBeContext(ctx)
	h.end()
	h.ticket.remove(ctx)
	r := &h.ticket.removal
	select {
	case <-r.done:
	case <-ctx.Done():
	}
	select {
	case <-r.done:
		if r.vanished {
			return ErrLost
		}
		return r.failure
	default:
		return ctx.Err()
	}
}
