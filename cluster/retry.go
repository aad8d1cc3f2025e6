package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	retryPause = 50 * time.Millisecond
	maxPause   = time.Second
	maxAttempt = 5 * time.Second
)

// retry repeats a request until it has an answer, so each write here is safe to repeat.
// It sends nothing once ctx is done, which ends every loop that makes requests.
func (s *Session) retry(ctx context.Context, request func(context.Context) error) error {
	rest := retryPause
	for timeout := min(s.ttl/4, maxAttempt); ctx.Err() == nil; timeout = min(timeout*3/2, maxAttempt) {
		// A member that has lost its leader says so, and the next attempt tries another.
		attempt, cancel := context.WithCancel(clientv3.WithRequireLeader(ctx))
		late := time.AfterFunc(timeout, cancel) // a deadline would cost a header, and a timer in etcd
		err := request(attempt)
		late.Stop()
		cancel()
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case !transient(err) || s.client.Ctx().Err() != nil:
			return fmt.Errorf("cluster: %w", err)
		}
		pause(ctx, rest)
		rest = min(rest*5/4, s.ttl/20, maxPause)
	}
	return ctx.Err()
}

// A witness is the context of one write. When that is answered with Canceled or
// DeadlineExceeded, as by a proxy, the client sends it again and reports only the last
// answer. The one trace of that is that it first asks the context for its Err.
type witness struct {
	context.Context
	asked atomic.Bool
}

func (w *witness) Err() error {
	w.asked.Store(true)
	return w.Context.Err()
}

// transient reports whether err leaves the outcome open. Each refusal that etcd means
// has a code of its own. Unknown and Internal are a member's or a connection's
// trouble, such as "raft: stopped".
func transient(err error) bool {
	// A context's error is that of one attempt: retry looks at the call's own first.
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) || errors.Is(err, rpctypes.ErrTooManyRequests) {
		return true
	}
	var code codes.Code
	if e, ok := errors.AsType[rpctypes.EtcdError](err); ok {
		code = e.Code()
	} else if s, ok := status.FromError(err); ok {
		code = s.Code()
	}
	return slices.Contains([]codes.Code{codes.Unavailable, codes.DeadlineExceeded, codes.Canceled, codes.Unknown, codes.Internal}, code)
}
