package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	minTTL, maxTTL = time.Second, 24 * time.Hour
	maxName        = 512 // bytes, also of a prefix
)

// A Session is one process's presence in a cluster: a lease that it keeps alive,
// and to which all its keys belong. One is enough for a process, and it is safe for
// concurrent use. If the lease is lost, so are its holds and waits, and the next
// call takes a new one.
type Session struct {
	client *clientv3.Client
	root   string
	ttl    time.Duration

	life    context.Context // ends with Close, or with the client
	end     context.CancelCauseFunc
	current atomic.Pointer[lease]
	renewal chan struct{} // held while a lease is granted

	watchStream atomic.Int64 // see watch.open

	mu    sync.Mutex // orders spawn and Close
	tasks sync.WaitGroup
}

// Open starts a session. Sessions meet if they have the same prefix, under which
// all their keys lie. If the process dies, its holds are freed after ttl, which is
// whole seconds from 1 s to 24 h; etcd may raise a short one. ctx bounds only this
// call. The client stays the caller's, to close after the session.
func Open(ctx context.Context, client *clientv3.Client, prefix string, ttl time.Duration) (*Session, error) {
	if client == nil {
		panic("cluster: nil client")
	}
	if ttl < minTTL || ttl > maxTTL || ttl%time.Second != 0 {
		return nil, fmt.Errorf("cluster: the ttl is %v, want whole seconds from %v to %v", ttl, minTTL, maxTTL)
	}
	if err := checkName("prefix", prefix); err != nil {
		return nil, err
	}
	s := &Session{client: client, root: rootOf(prefix), ttl: ttl, renewal: make(chan struct{}, 1)}
	s.life, s.end = context.WithCancelCause(client.Ctx())
	if _, err := s.lease(ctx); err != nil {
		s.end(ErrClosed)
		return nil, err
	}
	return s, nil
}

func checkName(what, name string) error {
	if name == "" || len(name) > maxName {
		return fmt.Errorf("cluster: the %s has %d bytes, want 1 to %d", what, len(name), maxName)
	}
	return nil
}

// Close ends the contexts of the session's holds, fails its waits with [ErrClosed],
// and frees what its lease holds at once, so stop using what they protect first. If it cannot
// reach etcd before ctx is done it returns an error, and the keys go when the lease
// expires. It is safe to repeat.
func (s *Session) Close(ctx context.Context) error {
	s.mu.Lock()
	s.end(ErrClosed)
	s.mu.Unlock()
	s.tasks.Wait()
	err := s.retry(ctx, func(ctx context.Context) error {
		_, err := s.client.Revoke(ctx, s.current.Load().id)
		return err
	})
	if errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return nil
	}
	return err
}

// spawn runs f in a goroutine that Close waits for, unless the session is closed.
func (s *Session) spawn(f func()) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.life.Err() != nil {
		return false
	}
	s.tasks.Go(f)
	return true
}

// lease returns a lease that is alive.
func (s *Session) lease(ctx context.Context) (*lease, error) {
	if err := s.usable(ctx); err != nil {
		return nil, err
	}
	if l := s.current.Load(); l != nil && l.alive() {
		return l, nil
	}
	bound, cancel := within(ctx, s.life)
	defer cancel()
	select {
	case s.renewal <- struct{}{}:
		defer func() { <-s.renewal }()
	case <-bound.Done():
		return nil, s.usable(ctx)
	}
	if l := s.current.Load(); l != nil && l.alive() {
		return l, nil
	}
	l, err := s.grant(bound)
	if err != nil {
		return nil, cmp.Or(s.usable(ctx), err)
	}
	s.current.Store(l)
	return l, nil
}

func mustBeContext(ctx context.Context) {
	if ctx == nil {
		panic("cluster: nil context")
	}
}

func (s *Session) usable(ctx context.Context) error {
	mustBeContext(ctx)
	if ctx.Err() == nil && s.life.Err() != nil {
		return ErrClosed
	}
	return ctx.Err()
}

// within returns a context with the values of ctx, that ends when either does.
func within(ctx, other context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(other, cancel)
	return ctx, func() { stop(); cancel() }
}
