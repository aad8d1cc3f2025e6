package cluster

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	retryPause = 50 * time.Millisecond
	maxAttempt = 5 * time.Second
)

// retry repeats a request until it has an answer. The client does not do that for
// a write that may have been applied, so each write here is safe to repeat.
func (s *Session) retry(ctx context.Context, request func(context.Context) error) error {
	for timeout := min(s.ttl/4, maxAttempt); ; timeout = min(timeout*3/2, maxAttempt) {
		// A member that has lost its leader says so, and the next attempt tries another.
		attempt, cancel := context.WithTimeout(clientv3.WithRequireLeader(ctx), timeout)
		err := request(attempt)
		cancel()
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case !transient(err) || s.client.Ctx().Err() != nil:
			return fmt.Errorf("cluster: %w", err)
		}
		pause(ctx)
	}
}

func pause(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-time.After(retryPause/2 + rand.N(retryPause)):
	}
}

func transient(err error) bool {
	code := status.Code(err)
	if e, ok := errors.AsType[rpctypes.EtcdError](err); ok {
		code = e.Code()
	}
	return code == codes.Unavailable || code == codes.DeadlineExceeded || code == codes.Canceled ||
		errors.Is(err, context.DeadlineExceeded) || errors.Is(err, rpctypes.ErrTooManyRequests) ||
		// A member that is stopping, or whose copy of our deadline runs out first, says so in plain text.
		code == codes.Unknown && isContextText(status.Convert(err).Message())
}

func isContextText(text string) bool {
	return text == context.Canceled.Error() || text == context.DeadlineExceeded.Error()
}
