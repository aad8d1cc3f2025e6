package cluster

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	retryPause = 50 * time.Millisecond
	maxPause   = time.Second
	maxAttempt = 5 * time.Second
)

var errClientClosed = fmt.Errorf("%w: its etcd client was closed first", ErrClosed)

// retry repeats a request until it has an answer, so each write here is safe to repeat.
// It sends nothing once ctx is done, which ends every loop that makes requests.
//
// Do not pass a function that needs several requests to succeed. The client takes its members
// in turn, so each attempt could meet the one bad member.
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
		case s.client.Ctx().Err() != nil:
			return fmt.Errorf("%w: %w", errClientClosed, err)
		case !transient(err):
			return fmt.Errorf("cluster: %w", err)
		}
		pause(ctx, rest)
		rest = s.longer(rest)
	}
	return ctx.Err()
}

// longer returns the pause that follows rest, while a failure lasts.
func (s *Session) longer(rest time.Duration) time.Duration { return min(rest*5/4, s.ttl/20, maxPause) }

// A witness is the context of one write. When that is answered with Canceled or
// DeadlineExceeded, as by a proxy, the client sends it again and reports only the last
// answer. The one trace of that is that it first asks the context for its Err.
//
// etcd documents neither that nor a way to turn its retries off for one call, so
// TestWitnessSeesEveryResendOfTheClient fails if a new client does otherwise.
type witness struct {
	context.Context
	asked atomic.Bool
}

func (w *witness) Err() error {
	w.asked.Store(true)
	return w.Context.Err()
}
